pkg_check_modules(READLINE REQUIRED IMPORTED_TARGET readline)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(fcs_command ${sources})
target_link_libraries(fcs_command PRIVATE fcs_static PkgConfig::READLINE Threads::Threads)
set_target_properties(fcs_command PROPERTIES OUTPUT_NAME fcs
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(FCS_MPI)
    pkg_check_modules(MPI REQUIRED IMPORTED_TARGET ompi-c)
    find_library(MUMPS dmumps REQUIRED)
    list(FILTER sources EXCLUDE REGEX "/alone\\.c$")
    add_executable(fcs_mpi ${sources} ../mpi/launch.c ../mpi/mpi_team.c ../mpi/mumps.c)
    target_include_directories(fcs_mpi PRIVATE ..)
    target_link_libraries(fcs_mpi PRIVATE fcs_internal ${MUMPS} PkgConfig::MPI PkgConfig::READLINE)
    set_target_properties(fcs_mpi PROPERTIES OUTPUT_NAME fcs-mpi
                          RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
