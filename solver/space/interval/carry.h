/* Functions on one set of pieces, carried over to another. */
#ifndef SOLVER_INTERVAL_CARRY_H
#define SOLVER_INTERVAL_CARRY_H

#include "space/interval/pieces.h"

/* Gives the operator new pieces, and interpolates the vectors on them. It takes over the array,
 * whatever the status. */
solver_status pieces_move(piece_operator *op, size_t count, interval_piece *pieces,
                          state_block *carried);

#endif
