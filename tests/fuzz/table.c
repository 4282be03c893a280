/* The reader of tables. Every number that it gives must be finite. */
#include "table/table.h"

#include "api/api.h"
#include "fuzz.h"

static bool read_all(fcs_state *state, const uint8_t *bytes, size_t count)
{
    value t, column;
    REQUIRE(table_parse(state, "input", (const char *)bytes, count,
                        (char)(count % 5 ? 0 : " \t;,"[count % 4]), count % 7 ? 0 : ',', NOWHERE,
                        &t));
    (void)table_named(state, t.table, "x", NOWHERE, &column);
    for (int i = 0; i < 4; i++)
        if (table_item(state, t.table, number_value(i), NOWHERE, &column))
            for (size_t j = 0; j < column.list->count; j++)
                insist(column.list->items[j].kind == VALUE_STRING ||
                       isfinite(column.list->items[j].number));
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    fcs_state *state = open_limited();
    (void)HOST_CALL(state, read_all(state, bytes, count));
    fcs_close(state);
    return 0;
}
