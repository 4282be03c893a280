/* Hierarchical merging of Dirichlet-to-Neumann maps (Haut et al., section 2).
 *
 * A box adds its children's maps into [A B; B' C], with its inner nodes first. Its own map is
 * C - B' X, where X = inverse(A) B, and it keeps [inverse(A) X] for the solves. The matrices are
 * complex and symmetric, so X serves on the way up and on the way down. */
#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "linalg/blas.h"
#include "space/patches/solvers.h"
#include "space/patches/tree.h"

typedef struct {
    shifted_solver base;
    leaf_set leaves;
    box_tree tree;
} dissection;

/* One shift's factors are each kind's 1 / (eigenvalue + shift), and then the tree's. */
static size_t box_factors(const dissection *d, const tree_box *box)
{
    return 2 * (d->leaves.kind_count * d->leaves.inner + box->factors);
}

typedef struct {
    const dissection *solver;
    double complex shift, **maps, *front;
    double *factors, *work;
    lapack_int *pivots;
} factoring;

static solver_status add_child(const factoring *f, size_t child, const size_t *places, size_t width)
{
    const leaf_set *leaves = &f->solver->leaves;
    const size_t model = f->solver->tree.boxes[child].model, n = f->solver->tree.boxes[child].outer;
    if (!f->maps[model]) {
        if (!ALLOCATE(f->maps[model], n * n))
            return SOLVER_NO_MEMORY;
        const size_t k = leaves->kind_of[model];
        leaf_rim_map(leaves, &leaves->kinds[k], f->shift, f->factors + 2 * k * leaves->inner,
                     f->maps[model], f->work);
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n && places[i] != NO_NODE; j++)
            if (places[j] != NO_NODE)
                f->front[places[i] * width + places[j]] += f->maps[model][i * n + j];
    return SOLVER_OK;
}

static solver_status eliminate(const factoring *f, const tree_box *box, double complex *map)
{
    const size_t inner = box->inner, outer = box->outer, width = inner + outer;
    const double complex one = 1, minus_one = -1, *coupling = f->front + inner * width;
    double complex *kept = (double complex *)(f->factors + box_factors(f->solver, box));
    for (size_t j = 0; j < width; j++)
        for (size_t i = 0; i < inner; i++)
            kept[j * inner + i] = j < inner ? i == j : f->front[j * width + i];
    for (size_t j = 0; j < outer; j++)
        memcpy(map + j * outer, coupling + j * width + inner, outer * sizeof *map);
    if (inner == 0)
        return SOLVER_OK;
    TRY(lapack_solve_status(LAPACKE_zgesv_work(LAPACK_COL_MAJOR, (lapack_int)inner,
                                               (lapack_int)width, f->front, (lapack_int)width,
                                               f->pivots, kept, (lapack_int)inner)));
    if (outer > 0)
        cblas_zgemm(CblasColMajor, CblasTrans, CblasNoTrans, (int)outer, (int)outer, (int)inner,
                    &minus_one, coupling, (int)width, kept + inner * inner, (int)inner, &one, map,
                    (int)outer);
    return SOLVER_OK;
}

static solver_status factor_boxes(const factoring *f)
{
    const box_tree *tree = &f->solver->tree;
    const leaf_set *leaves = &f->solver->leaves;
    for (size_t k = 0; k < leaves->kind_count; k++)
        TRY(shifted_invert(leaves->inner, leaves->kinds[k].eigenvalues, f->shift,
                           f->factors + 2 * k * leaves->inner));
    for (size_t b = leaves->count; b < tree->count; b++) {
        const tree_box *box = &tree->boxes[b];
        const size_t width = box->inner + box->outer;
        if (box->model != b)
            continue;
        memset(f->front, 0, width * width * sizeof *f->front);
        for (size_t c = 0; c < box->child_count; c++)
            TRY(add_child(f, box->children[c],
                          box->places + c * tree->boxes[box->children[0]].outer, width));
        for (size_t c = 0; c < box->child_count; c++) {
            const size_t model = tree->boxes[box->children[c]].model;
            if (tree->boxes[model].last_use == b) {
                free(f->maps[model]);
                f->maps[model] = NULL;
            }
        }
        if (!ALLOCATE(f->maps[b], box->outer * box->outer))
            return SOLVER_NO_MEMORY;
        TRY(eliminate(f, box, f->maps[b]));
    }
    return SOLVER_OK;
}

static solver_status factor(const shifted_solver *base, double complex shift, double *factors)
{
    const dissection *d = (const dissection *)base;
    factoring f = {d, shift, calloc(d->tree.count, sizeof(double complex *)), .factors = factors};
    const bool allocated = f.maps && ALLOCATE(f.front, d->tree.widest * d->tree.widest) &&
                           ALLOCATE(f.work, 2 * d->leaves.inner * d->leaves.rim) &&
                           ALLOCATE(f.pivots, d->tree.widest);
    const solver_status status = allocated ? factor_boxes(&f) : SOLVER_NO_MEMORY;
    for (size_t b = 0; f.maps && b < d->tree.count; b++)
        free(f.maps[b]);
    free(f.maps);
    free(f.front);
    free(f.work);
    free(f.pivots);
    return status;
}

/* Upward, a box takes its inner nodes' share of the load from its outer nodes. Downward, it finds
 * the inner values from that load and the outer values. */
static void pass_box(const dissection *d, const tree_box *box, const double *factors, bool upward,
                     size_t columns, double complex *skeleton, double complex *work)
{
    const int inner = (int)box->inner, outer = (int)box->outer;
    const double complex one = 1, minus_one = -1, zero = 0,
                         *kept = (const double complex *)(factors + box_factors(d, box));
    const size_t width = box->inner + box->outer;
    for (size_t c = 0; c < columns; c++) {
        for (size_t i = 0; i < width; i++)
            work[i] = (upward || i < box->inner ? 1 : -1) * skeleton[box->nodes[i] * columns + c];
        if (upward)
            cblas_zgemv(CblasColMajor, CblasTrans, inner, outer, &minus_one,
                        kept + box->inner * box->inner, inner, work, 1, &one, work + inner, 1);
        else
            cblas_zgemv(CblasColMajor, CblasNoTrans, inner, inner + outer, &one, kept, inner, work,
                        1, &zero, work + width, 1);
        for (size_t i = upward ? box->inner : 0; i < (upward ? width : box->inner); i++)
            skeleton[box->nodes[i] * columns + c] = work[upward ? i : width + i];
    }
}

/* The same for all the elements of one kind at once. */
static void pass_kind(const leaf_set *set, size_t k, const double *factors, bool upward,
                      size_t columns, double *x, double *work)
{
    const leaf_kind *kind = &set->kinds[k];
    const size_t each = 2 * columns, run = each * kind->count;
    const double *inverses = factors + 2 * k * set->inner;
    double *modes = x + each * kind->first * set->inner,
           *skeleton = x + each * set->count * set->inner, *rims = work + run * set->inner;
    if (upward) {
        shifted_scale(set->inner, run / 2, inverses,
                      memcpy(work, modes, run * set->inner * sizeof *x));
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)run, (int)set->rim,
                    (int)set->inner, 1, work, (int)run, kind->coupling, (int)set->rim, 0, rims,
                    (int)set->rim);
    }
    for (size_t j = 0; j < run; j++) {
        const size_t *nodes = set->rim_nodes + set->order[kind->first + j / each] * set->rim;
        double *rim = rims + j * set->rim, *column = skeleton + j % each;
        for (size_t i = 0; i < set->rim; i++) {
            if (!upward)
                rim[i] = nodes[i] == NO_NODE ? 0 : column[nodes[i] * each];
            else if (nodes[i] != NO_NODE)
                column[nodes[i] * each] -= rim[i];
        }
    }
    if (upward)
        return;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)set->inner, (int)run, (int)set->rim,
                -1, kind->coupling, (int)set->rim, rims, (int)set->rim, 1, modes, (int)run);
    shifted_scale(set->inner, run / 2, inverses, modes);
}

static void solve(const shifted_solver *base, const double *factors, size_t columns, double *x,
                  double *work)
{
    const dissection *d = (const dissection *)base;
    const leaf_set *set = &d->leaves;
    double complex *skeleton = (double complex *)x + columns * set->count * set->inner;
    for (size_t i = 0; i < set->skeleton; i++)
        for (size_t c = 0; c < columns; c++)
            skeleton[i * columns + c] *= set->skeleton_mass[i];
    for (size_t k = 0; k < set->kind_count; k++)
        pass_kind(set, k, factors, true, columns, x, work);
    for (size_t b = set->count; b < d->tree.count; b++)
        if (d->tree.boxes[b].inner && d->tree.boxes[b].outer)
            pass_box(d, &d->tree.boxes[b], factors, true, columns, skeleton,
                     (double complex *)work);
    for (size_t b = d->tree.count; b-- > set->count;)
        if (d->tree.boxes[b].inner)
            pass_box(d, &d->tree.boxes[b], factors, false, columns, skeleton,
                     (double complex *)work);
    for (size_t k = set->kind_count; k-- > 0;)
        pass_kind(set, k, factors, false, columns, x, work);
}

static solver_status prepare(shifted_solver *base, const solver_context *solver)
{
    return leaves_diagonalise(&((dissection *)base)->leaves, solver);
}

static void enter(const shifted_solver *base, const double *values, double *modes, double *work)
{
    leaves_enter(&((const dissection *)base)->leaves, values, modes, work);
}

static void leave(const shifted_solver *base, const double *modes, double *values, double *work)
{
    leaves_leave(&((const dissection *)base)->leaves, modes, values, work);
}

static void destroy(shifted_solver *base)
{
    dissection *d = (dissection *)base;
    tree_free(&d->tree);
    leaves_free(&d->leaves);
    free(d);
}

solver_status dissection_solver_new(const element_operator *op, shifted_solver **out)
{
    dissection *d = calloc(1, sizeof *d);
    *out = (shifted_solver *)d;
    if (!d)
        return SOLVER_NO_MEMORY;
    d->base = (shifted_solver){.op = &op->base,
                               .prepare = prepare,
                               .enter = enter,
                               .leave = leave,
                               .factor = factor,
                               .solve = solve,
                               .destroy = destroy};
    TRY(leaves_init(&d->leaves, op));
    TRY(tree_init(&d->tree, &d->leaves));
    const leaf_set *set = &d->leaves;
    d->base.size = set->count * set->inner + set->skeleton;
    d->base.factor_size = 2 * (set->kind_count * set->inner + d->tree.factor_count);
    d->base.work_size = larger(2 * (size_t)MAX_COLUMNS * op->size, 4 * d->tree.widest);
    d->base.shared_bytes = 8 * (double)set->kind_count * (double)leaf_kind_size(set);
    /* The widest front, and the maps that wait on the way to it; or an eigensolver's work. */
    d->base.building_bytes =
        16 * (4 * (double)(d->tree.widest * d->tree.widest) + (double)(set->inner * set->inner));
    return SOLVER_OK;
}
