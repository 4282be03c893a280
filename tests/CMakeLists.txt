pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
pkg_check_modules(MPFR REQUIRED IMPORTED_TARGET mpfr)

file(GLOB_RECURSE units CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} unit/*.c)
foreach(unit ${units})
    get_filename_component(name ${unit} NAME_WE)
    add_executable(test_${name} ${unit})
    target_include_directories(test_${name} PRIVATE unit ${PROJECT_SOURCE_DIR}/runtime)
    target_link_libraries(test_${name} PRIVATE runtime lang solver PkgConfig::CMOCKA PkgConfig::MPFR)
    add_test(NAME ${unit} COMMAND test_${name})
endforeach()

add_executable(make_blends ${PROJECT_SOURCE_DIR}/solver/fc/make_blends.c)
target_link_libraries(make_blends PRIVATE PkgConfig::MPFR)
add_test(NAME blend_table COMMAND sh -c "\"$0\" | cmp - \"$1\"" $<TARGET_FILE:make_blends>
         ${PROJECT_SOURCE_DIR}/solver/fc/blends.inc)

file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} scripts/*/*.fcs scripts/*/*.cases
     ${PROJECT_SOURCE_DIR}/examples/*.fcs)
foreach(script ${scripts})
    add_test(NAME ${script} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/run_script $<TARGET_FILE:fcs>
             ${PROJECT_SOURCE_DIR}/${script})
endforeach()

add_test(NAME command COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/command $<TARGET_FILE:fcs>)

# Starting the longest first keeps every processor busy to the end.
set_tests_properties(tests/scripts/sdc/variable-2d.fcs tests/scripts/fc/wave-dispersion.fcs
                     PROPERTIES COST 100)
