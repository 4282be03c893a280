pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
pkg_check_modules(MPFR REQUIRED IMPORTED_TARGET mpfr)
find_program(PYTHON python3 HINTS /usr/bin REQUIRED) # the system's, which has its NumPy

file(GLOB_RECURSE units CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} unit/*.c)
foreach(unit ${units})
    get_filename_component(name ${unit} NAME_WE)
    add_executable(test_${name} ${unit})
    target_include_directories(test_${name} PRIVATE unit ${PROJECT_SOURCE_DIR}/runtime)
    target_link_libraries(test_${name} PRIVATE fcs_internal PkgConfig::CMOCKA PkgConfig::MPFR)
    add_test(NAME ${unit} COMMAND test_${name})
endforeach()

add_executable(faults faults/faults.c)
target_include_directories(faults PRIVATE unit)
target_link_libraries(faults PRIVATE fcs_internal)
foreach(name malloc calloc realloc aligned_alloc strdup free open_memstream rename unlink)
    target_link_options(faults PRIVATE LINKER:--wrap=${name})
endforeach()
set(memory_stride 1)
set(interrupt_stride 10)
if(FCS_SANITIZE) # such a process is slow to fork
    set(memory_stride 5)
    set(interrupt_stride 30)
endif()
foreach(fault memory interrupt)
    add_test(NAME faults/${fault} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/in_scratch $<TARGET_FILE:faults>
             ${fault} ${${fault}_stride})
    set_tests_properties(faults/${fault} PROPERTIES COST 150)
endforeach()

# Each fuzzer runs its kept inputs as a test. With FCS_FUZZ it is libFuzzer's, and can look for more.
foreach(target script table load)
    add_executable(fuzz_${target} fuzz/${target}.c $<$<NOT:$<BOOL:${FCS_FUZZ}>>:fuzz/replay.c>)
    target_include_directories(fuzz_${target} PRIVATE ${PROJECT_SOURCE_DIR}/runtime)
    target_compile_definitions(fuzz_${target} PRIVATE FORMATS="${CMAKE_CURRENT_SOURCE_DIR}/formats")
    target_link_libraries(fuzz_${target} PRIVATE fcs_internal)
    target_link_options(fuzz_${target} PRIVATE $<$<BOOL:${FCS_FUZZ}>:-fsanitize=fuzzer>)
    file(GLOB inputs CONFIGURE_DEPENDS fuzz/${target}/*)
    add_test(NAME fuzz/${target} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/in_scratch
             $<TARGET_FILE:fuzz_${target}> ${inputs})
endforeach()

# The example hosts, so that the compilers and analysers see them.
foreach(host minimal fit_conductivity)
    add_executable(${host} ${PROJECT_SOURCE_DIR}/examples/embed/${host}.c)
    target_link_libraries(${host} PRIVATE fcs_static)
    add_test(NAME examples/embed/${host} COMMAND ${host})
endforeach()

add_executable(make_blends ${PROJECT_SOURCE_DIR}/solver/space/fc/make_blends.c)
target_link_libraries(make_blends PRIVATE PkgConfig::MPFR)
add_test(NAME blend_table COMMAND sh -c "\"$0\" | cmp - \"$1\"" $<TARGET_FILE:make_blends>
         ${PROJECT_SOURCE_DIR}/solver/space/fc/blends.inc)

file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} scripts/*/*.fcs scripts/*/*.cases
     ${PROJECT_SOURCE_DIR}/examples/*.fcs)
foreach(script ${scripts})
    add_test(NAME ${script} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/run_script $<TARGET_FILE:fcs_command>
             ${PROJECT_SOURCE_DIR}/${script})
endforeach()

add_test(NAME command COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/command $<TARGET_FILE:fcs_command>)

add_test(NAME layers COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/layers.py)
foreach(test prompt reference files tables pictures solids)
    add_test(NAME ${test} COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/${test}.py
             $<TARGET_FILE:fcs_command>)
endforeach()
if(FCS_MPI)
    add_test(NAME mpi COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/mpi.py $<TARGET_FILE:fcs_command>
             $<TARGET_FILE:fcs_mpi>)
    set_tests_properties(mpi PROPERTIES RUN_SERIAL ON) # ranks that share a processor wait for one another
endif()
add_test(NAME limits COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/limits.py $<TARGET_FILE:fcs_command>
         ${FCS_SANITIZE})
add_test(NAME sweep COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/sweep.py $<TARGET_FILE:fcs_command>)
if(NOT FCS_SANITIZE) # a plain host cannot link a sanitized library
    add_test(NAME install COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/install/run ${PROJECT_BINARY_DIR}
             ${PYTHON})
    set_tests_properties(install PROPERTIES COST 200)
endif()

# A locale with a decimal comma, for the library's test.
add_test(NAME german COMMAND localedef -i de_DE -f UTF-8 ${CMAKE_CURRENT_BINARY_DIR}/de_DE.UTF-8)
set_tests_properties(german PROPERTIES FIXTURES_SETUP german)
set_tests_properties(unit/runtime/library.c PROPERTIES FIXTURES_REQUIRED german
                     ENVIRONMENT LOCPATH=${CMAKE_CURRENT_BINARY_DIR})

# Starting the longest first keeps every processor busy to the end.
set_tests_properties(tests/scripts/sdc/variable-2d.fcs tests/scripts/fc/wave-dispersion.fcs
                     limits files PROPERTIES COST 100)
set_tests_properties(sweep PROPERTIES COST 300)
