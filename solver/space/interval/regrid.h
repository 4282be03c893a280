/* Pieces are halved where their series decay too slowly, and joined again where there is no more
 * need of them. */
#ifndef SOLVER_INTERVAL_REGRID_H
#define SOLVER_INTERVAL_REGRID_H

#include "base/list.h"
#include "space/interval/pieces.h"

typedef LIST_OF(interval_piece) piece_list;

/* Appends the parts of a piece that is halved so many times. */
solver_status add_halves(piece_list *list, interval_piece whole, size_t halvings);

/* Brings the levels up to the present scales. */
solver_status pieces_cover_levels(piece_operator *op);

solver_status pieces_regrid(implicit_operator *base, const regrid_request *how, bool *changed);

#endif
