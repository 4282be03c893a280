pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)

file(GLOB sources CONFIGURE_DEPENDS */*.c)
list(FILTER sources EXCLUDE REGEX make_blends)
add_library(solver STATIC ${sources})
target_include_directories(solver PUBLIC .)
target_link_libraries(solver PUBLIC PkgConfig::FFTW PkgConfig::LAPACKE OpenMP::OpenMP_C Threads::Threads m)

# Fused multiply-adds are welcome in the numerics, but a wall must round alike wherever it is found.
list(FILTER sources EXCLUDE REGEX "/geometry/[^/]*$")
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
