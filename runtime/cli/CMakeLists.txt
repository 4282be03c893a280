pkg_check_modules(READLINE REQUIRED IMPORTED_TARGET readline)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(fcs_command ${sources})
target_link_libraries(fcs_command PRIVATE fcs_static PkgConfig::READLINE Threads::Threads)
set_target_properties(fcs_command PROPERTIES OUTPUT_NAME fcs
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
