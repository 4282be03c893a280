#include "operator/implicit.h"

#include "base/vector.h"
#include "linalg/small.h"

solver_status state_block_new(size_t count, size_t size, state_block *out)
{
    *out = (state_block){.count = count, .values = vector_new(count * size + OVERREAD)};
    return out->values ? SOLVER_OK : SOLVER_NO_MEMORY;
}
