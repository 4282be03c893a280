find_library(FFTW fftw3 REQUIRED)
find_path(FFTW_HEADERS fftw3.h REQUIRED)
# OpenBLAS's OpenMP build starts no threads of its own. LAPACKE's archive, unlike its shared library,
# does not load a second LAPACK. Together they halve the time to start.
find_library(OPENBLAS openblas PATH_SUFFIXES openblas-openmp REQUIRED)
find_path(OPENBLAS_HEADERS openblas_config.h PATH_SUFFIXES openblas-openmp openblas REQUIRED)
find_library(KLU klu REQUIRED)
find_library(CHOLMOD cholmod REQUIRED)
find_library(UMFPACK umfpack REQUIRED)
find_library(AMD amd REQUIRED)
find_library(METIS metis REQUIRED)
find_path(KLU_HEADERS klu.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(LAPACKE NAMES liblapacke.a lapacke REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX make_blends)
add_library(fcs_solver OBJECT ${sources})
target_include_directories(fcs_solver PUBLIC .)
target_include_directories(fcs_solver SYSTEM PUBLIC ${FFTW_HEADERS} ${OPENBLAS_HEADERS} ${KLU_HEADERS})
target_link_libraries(fcs_solver PUBLIC ${FFTW} ${KLU} ${CHOLMOD} ${UMFPACK} ${AMD} ${METIS} ${LAPACKE}
                      ${OPENBLAS} OpenMP::OpenMP_C Threads::Threads m)

# Fused multiply-adds are welcome in the numerics, but a wall must round alike wherever it is found.
# Clang fuses unless it is told not to.
set(geometry ${sources})
list(FILTER geometry INCLUDE REGEX "/geometry/[^/]*$|/plane/delaunay")
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
set_source_files_properties(${geometry} PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
