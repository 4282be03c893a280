#include "geometry/similarity.h"

#include <float.h>

similarity similarity_shifting(xyz shift)
{
    return (similarity){
        .axes = {xyz_axis(0), xyz_axis(1), xyz_axis(2)}, .scale = 1, .shift = shift};
}

similarity similarity_scaling(double scale, xyz centre)
{
    similarity s = similarity_shifting(xyz_add(centre, -scale, centre));
    s.scale = scale;
    return s;
}

/* Rodrigues's formula. */
similarity similarity_turning(double angle, xyz axis, xyz centre)
{
    const double rounding = 4 * DBL_EPSILON * fabs(angle);
    double cosine = cos(angle), sine = sin(angle);
    if (fmin(fabs(cosine), fabs(sine)) < fmin(rounding, sqrt(DBL_EPSILON))) {
        cosine = round(cosine);
        sine = round(sine);
    }
    similarity s = {.scale = 1};
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        const xyz own = xyz_axis(k), along = xyz_times(axis.of[k], axis);
        s.axes[k] = xyz_add(along, cosine, xyz_minus(own, along));
        s.axes[k] = xyz_add(s.axes[k], sine, xyz_cross(axis, own));
    }
    s.shift = xyz_minus(centre, similarity_turn(&s, centre));
    return s;
}

similarity similarity_after(const similarity *outer, const similarity *inner)
{
    similarity both = {.scale = outer->scale * inner->scale,
                       .shift = similarity_apply(outer, inner->shift)};
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        both.axes[k] = similarity_turn(outer, inner->axes[k]);
    return both;
}

xyz similarity_turn(const similarity *s, xyz v)
{
    xyz turned = {{0}};
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        turned = xyz_add(turned, v.of[k], s->axes[k]);
    return turned;
}

xyz similarity_apply(const similarity *s, xyz x)
{
    return xyz_add(s->shift, s->scale, similarity_turn(s, x));
}

xyz similarity_undo(const similarity *s, xyz x)
{
    xyz before;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        before.of[k] = xyz_dot(s->axes[k], xyz_minus(x, s->shift)) / s->scale;
    return before;
}

bool similarity_turns(const similarity *s)
{
    bool turns = false;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        turns |= xyz_distance(s->axes[k], xyz_axis(k)) > 0;
    return turns;
}

bool similarities_equal(const similarity *a, const similarity *b)
{
    bool equal = a->scale == b->scale && xyz_distance(a->shift, b->shift) == 0;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        equal &= xyz_distance(a->axes[k], b->axes[k]) == 0;
    return equal;
}

/* The skew part of R is the sine times the axis. Past a right angle the symmetric part, which is
 * cosine + (1 - cosine) axis axis', has more of the axis's digits. */
double similarity_angle(const similarity *s, xyz *axis)
{
    xyz skew = {{0}};
    double cosine = -0.5;
    size_t longest = 0;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        skew = xyz_add(skew, 0.5, xyz_cross(xyz_axis(k), s->axes[k]));
        cosine += s->axes[k].of[k] / 2;
        longest = s->axes[k].of[k] > s->axes[longest].of[longest] ? k : longest;
    }
    xyz along = skew;
    for (size_t k = 0; cosine < 0 && k < MAX_DIMENSION; k++)
        along.of[k] = s->axes[longest].of[k] + s->axes[k].of[longest] - 2 * cosine * (k == longest);
    *axis = xyz_length(along) > 0 ? xyz_unit(along) : xyz_axis(2);
    return atan2(xyz_dot(skew, *axis), cosine);
}
