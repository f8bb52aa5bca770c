/* Makes every ALSA device offer only 48 kHz stereo, as many USB cards do. */

#include <alsa/asoundlib.h>
#include <dlfcn.h>

int snd_pcm_hw_params_any(snd_pcm_t *pcm, snd_pcm_hw_params_t *params)
{
    int (*real)(snd_pcm_t *, snd_pcm_hw_params_t *) =
        (int (*)(snd_pcm_t *, snd_pcm_hw_params_t *))dlsym(RTLD_NEXT, "snd_pcm_hw_params_any");
    int error = real(pcm, params);
    error = error < 0 ? error : snd_pcm_hw_params_set_channels(pcm, params, 2);
    return error < 0 ? error : snd_pcm_hw_params_set_rate(pcm, params, 48000, 0);
}
