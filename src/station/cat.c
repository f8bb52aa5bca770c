#include "station/cat.h"

bool cat_choose(struct cat *cat, const struct config *settings, const char *rig, const char *ptt,
                struct failure *failure)
{
    *cat = (struct cat){0};
    return wiring_parse(&cat->wiring, ptt ? ptt : config_text(settings, "ptt"),
                        config_text(settings, "key_line"), rig_spec_text(settings, rig, ptt),
                        failure);
}

const struct guard_answer *cat_ask(struct cat *cat, const struct dial_request *request,
                                   double patience_s)
{
    if (guard_process.poll(&cat->link) != LINK_READY)
        guard_process.open(&cat->link, &cat->wiring.dial);
    guard_process.ask(&cat->link, &(struct guard_request){GUARD_DIAL, .dial = *request},
                      patience_s);
    guard_link_wait(&cat->link);
    return &cat->link.answer;
}

void cat_close(struct cat *cat)
{
    guard_process.close(&cat->link);
    guard_link_wait(&cat->link);
}
