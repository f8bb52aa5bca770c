#include "audio/card_controls.h"

#include "audio/card_setup.h"

#include <math.h>

bool list_cards(bool capture, void (*take)(const char *name, const char *description),
                struct failure *failure)
{
    void **hints;
    silence_alsa();
    int error = snd_device_name_hint(-1, "pcm", &hints);
    if (error < 0)
        return fail(failure, "cannot list the sound cards: %s", snd_strerror(error));
    for (void **hint = hints; *hint; hint++) {
        char *name = snd_device_name_get_hint(*hint, "NAME"),
             *description = snd_device_name_get_hint(*hint, "DESC");
        char *direction = snd_device_name_get_hint(*hint, "IOID");
        if (description)
            description[strcspn(description, "\n")] = '\0';
        if (name && (!direction || strcmp(direction, capture ? "Input" : "Output") == 0))
            take(name, description ? description : "");
        free(name);
        free(description);
        free(direction);
    }
    snd_device_name_free_hint(hints);
    return true;
}

/* "plughw:1,0" and "dsnoop:CARD=Device,DEV=0" belong to the mixers "hw:1" and "hw:CARD=Device". */
static void name_mixer(const char *device, char *name, size_t size)
{
    const char *colon = strchr(device, ':');
    if (colon)
        format_text(name, size, "hw:%.*s", (int)strcspn(colon + 1, ","), colon + 1);
    else
        format_text(name, size, "%s", device);
}

static bool set_first_volume(snd_mixer_t *mixer, double percent)
{
    for (snd_mixer_elem_t *element = snd_mixer_first_elem(mixer); element;
         element = snd_mixer_elem_next(element)) {
        long low, high;
        if (snd_mixer_selem_has_capture_volume(element) &&
            snd_mixer_selem_get_capture_volume_range(element, &low, &high) == 0)
            return snd_mixer_selem_set_capture_volume_all(
                       element, low + lround((double)(high - low) * percent / 100)) == 0;
    }
    return false;
}

bool set_capture_gain(const char *device, double percent, struct failure *failure)
{
    char name[128];
    snd_mixer_t *mixer = NULL;
    silence_alsa();
    name_mixer(device, name, sizeof name);
    bool set = snd_mixer_open(&mixer, 0) == 0 && snd_mixer_attach(mixer, name) == 0 &&
               snd_mixer_selem_register(mixer, NULL, NULL) == 0 && snd_mixer_load(mixer) == 0 &&
               set_first_volume(mixer, percent);
    if (mixer)
        snd_mixer_close(mixer);
    return set || fail(failure, "'%s' has no capture volume to set; turn the radio's level instead",
                       device);
}
