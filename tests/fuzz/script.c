/* The parser and the interpreter, under limits. The state must work afterwards. */
#include <string.h>

#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    char *script = strndup((const char *)bytes, count);
    fcs_state *state = open_limited();
    insist(script && !fcs_set_option(state, FCS_NO_FILES, 1));
    (void)fcs_is_unfinished(state, script);
    (void)fcs_complete(state, script, ignore_output, NULL);
    (void)run_briefly(state, script);
    insist(fcs_run_string(state, "let still_works = 1", "after") == FCS_OK);
    fcs_close(state);
    free(script);
    return 0;
}
