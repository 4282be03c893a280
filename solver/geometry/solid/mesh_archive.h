/* A mesh of tetrahedra as tables of numbers. docs/files.md gives their layout. */
#ifndef SOLVER_SOLID_MESH_ARCHIVE_H
#define SOLVER_SOLID_MESH_ARCHIVE_H

#include "base/archive.h"
#include "geometry/solid/mesh.h"

/* The labels of walls name the primitives of a domain, which is NULL if there are no labels. */
solver_status solid_store(const mesh *m, const shape *domain, const archive *to);

/* Its leaves have no degrees. Free the mesh whatever the status. */
solver_status solid_restore(const archive *from, const shape *domain, mesh *out);

#endif
