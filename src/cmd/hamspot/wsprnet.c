/* WSPRnet: one HTTP request for each spot, made by an errand.
 *
 * Every station decodes at the same moment, so the manners are WSJT-X's: a slot's spots wait for a
 * random time and then go one by one; after a failure the rest are dropped; none is tried twice. */

#include "cmd/hamspot/errand.h"
#include "cmd/hamspot/target.h"
#include "cmd/hamspot/wsprnet_form.h"

#include <curl/curl.h>
#include <string.h>

static const double LONGEST_WAIT_S = 20, REQUEST_GAP_S = 0.2;
static const long REQUEST_TIMEOUT_S = 30; /* the service is slow just after a slot */
enum { LONGEST_REPLY = 65536 };

struct wsprnet {
    bool has_batch; /* whose wait has been chosen */
    double batch_due_s, request_due_s;

    struct errand errand; /* which uses the rest */
    CURL *curl;
    CURLcode result;
    char form[FORM_SIZE], reply[LONGEST_REPLY];
    size_t reply_length;
};

static bool settle(struct target *target, struct failure *failure)
{
    CURLU *url = curl_url();
    bool is_good = url && curl_url_set(url, CURLUPART_URL, target->where, 0) == CURLUE_OK &&
                   (strncasecmp(target->where, "http://", strlen("http://")) == 0 ||
                    strncasecmp(target->where, "https://", strlen("https://")) == 0);
    curl_url_cleanup(url);
    return is_good || fail(failure, "give a URL such as %s", target->class->usual_place);
}

static void describe(const struct target *target, const struct heard *spot,
                     char text[DESCRIPTION_SIZE])
{
    _Static_assert((int)FORM_SIZE <= (int)DESCRIPTION_SIZE, "a form describes itself");
    wsprnet_form(target->reporter, spot, text);
}

/* A reply that is too long is cut off there. */
static size_t keep_reply(const char *bytes, size_t size, size_t count, void *context)
{
    struct wsprnet *service = context;
    size_t length = MIN(size * count, LONGEST_REPLY - service->reply_length);
    memcpy(service->reply + service->reply_length, bytes, length);
    service->reply_length += length;
    return length;
}

static bool open_service(struct target *target, double now_s, struct failure *failure)
{
    struct wsprnet *service = target->state;
    service->request_due_s = now_s;
    CURL *curl = service->curl = curl_easy_init();
    if (!curl || curl_easy_setopt(curl, CURLOPT_URL, target->where) ||
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, service->form) ||
        curl_easy_setopt(curl, CURLOPT_USERAGENT, "hampipe/" HAMPIPE_VERSION) ||
        curl_easy_setopt(curl, CURLOPT_TIMEOUT, REQUEST_TIMEOUT_S) ||
        curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L) ||
        /* On a kept connection that has died, libcurl would send the spot a second time. */
        curl_easy_setopt(curl, CURLOPT_FORBID_REUSE, 1L) ||
        curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, keep_reply) ||
        curl_easy_setopt(curl, CURLOPT_WRITEDATA, service))
        return fail(failure, "cannot set up libcurl");
    return true;
}

static void *post(void *context)
{
    struct wsprnet *service = context;
    service->reply_length = 0;
    service->result = curl_easy_perform(service->curl);
    return NULL;
}

static bool was_accepted(const struct target *target, struct failure *failure)
{
    const struct wsprnet *service = target->state;
    long status = 0;
    if (wsprnet_has_accepted(service->reply, service->reply_length))
        return true;
    if (service->result != CURLE_OK && service->reply_length < LONGEST_REPLY)
        return fail(failure, "cannot post to %s: %s", target->where,
                    curl_easy_strerror(service->result));
    curl_easy_getinfo(service->curl, CURLINFO_RESPONSE_CODE, &status);
    return fail(failure, "%s did not accept a spot (HTTP status %ld)", target->where, status);
}

static void drop_batch(struct target *target, const struct failure *failure)
{
    target_note_trouble(target, failure->text);
    target->lost++; /* the one that was tried */
    target_lose(target, target->held_count);
}

static void begin_request(struct target *target)
{
    struct wsprnet *service = target->state;
    struct failure failure;
    wsprnet_form(target->reporter, target->held, service->form);
    target_release(target, 1);
    if (!errand_start(&service->errand, post, service, &failure))
        drop_batch(target, &failure);
}

static void end_request(struct target *target, double now_s)
{
    struct wsprnet *service = target->state;
    struct failure failure;
    service->request_due_s = now_s + REQUEST_GAP_S;
    if (was_accepted(target, &failure))
        target_note_sent(target, 1);
    else
        drop_batch(target, &failure);
}

static bool tend(struct target *target, double now_s)
{
    struct wsprnet *service = target->state;
    if (errand_has_returned(&service->errand))
        end_request(target, now_s);
    if (service->errand.is_out)
        return true;
    if (!service->has_batch)
        service->batch_due_s = now_s + chance_up_to(LONGEST_WAIT_S);
    service->has_batch = target->held_count > 0;
    if (service->has_batch && now_s >= service->request_due_s &&
        (now_s >= service->batch_due_s || target->is_ending))
        begin_request(target);
    return service->errand.is_out;
}

static bool close_service(struct target *target)
{
    struct wsprnet *service = target->state;
    if (service->errand.is_out) {
        target->lost++;
        return false;
    }
    curl_easy_cleanup(service->curl);
    return true;
}

const struct target_class wsprnet_target = {
    .name = "wsprnet",
    .synopsis = "--wsprnet[=URL]",
    .help = "WSPR spots to WSPRnet, or another URL",
    .usual_place = "http://wsprnet.org/post/",
    .needs_call = true,
    .needs_locator = true,
    /* Once in a slot and a band, though two decoders may feed the input. */
    .repeat_rule = {.unchanged_s = 60, .move_hz = 1000},
    .state_size = sizeof(struct wsprnet),
    .settle = settle,
    .takes = wsprnet_takes,
    .describe = describe,
    .open = open_service,
    .tend = tend,
    .close = close_service,
};
