file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/(cli|mpi)/[^/]*$|/simd\\.c$")

file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/stdlib/*.fcs)
set(embed ${PROJECT_SOURCE_DIR}/cmake/embed_texts.cmake)
add_custom_command(OUTPUT texts.c DEPENDS ${modules} ${PROJECT_SOURCE_DIR}/docs/builtins.md ${embed}
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DOUTPUT=texts.c -P ${embed})

add_library(fcs_runtime OBJECT ${sources} texts.c)
target_include_directories(fcs_runtime PUBLIC include PRIVATE .)
target_compile_definitions(fcs_runtime PRIVATE FCS_VERSION="${PROJECT_VERSION}")
target_link_libraries(fcs_runtime PRIVATE fcs_lang fcs_solver)

find_library(ZLIB z REQUIRED)
find_library(GIF gif REQUIRED)
find_library(CSV csv REQUIRED)
target_link_libraries(fcs_runtime PRIVATE ${ZLIB} ${GIF} ${CSV} ${CMAKE_DL_LIBS})

# These two are loaded at run time, by the names that their headers belong with. One that lies outside
# the system's folders is named with its folder.
pkg_check_modules(CAIRO REQUIRED cairo)
pkg_search_module(HDF5 REQUIRED hdf5-serial hdf5)
foreach(library CAIRO HDF5)
    list(GET ${library}_LINK_LIBRARIES 0 file)
    execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${file} OUTPUT_VARIABLE headers COMMAND_ERROR_IS_FATAL ANY)
    string(REGEX MATCH "SONAME +([^\n]+)" soname "${headers}")
    set(name ${CMAKE_MATCH_1})
    file(REAL_PATH ${file} file)
    cmake_path(GET file PARENT_PATH folder)
    if(NOT folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
        set(name ${folder}/${name})
    endif()
    target_compile_definitions(fcs_runtime PRIVATE FCS_${library}_LIBRARY="${name}")
    list(APPEND loaded_libraries ${file})
    target_include_directories(fcs_runtime SYSTEM PRIVATE ${${library}_INCLUDE_DIRS})
endforeach()
set(loaded_libraries ${loaded_libraries} PARENT_SCOPE)

# All the objects, with every symbol visible, for the tests and for the libraries to be cut from.
add_library(fcs_internal STATIC)
target_link_libraries(fcs_internal PUBLIC fcs_lang fcs_solver fcs_runtime)

# SLEEF's vector functions, once for each width. Other processors use the C library's.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    find_library(SLEEF sleef REQUIRED)
    foreach(width avx2 avx512f)
        add_library(fcs_${width} OBJECT formula/simd.c)
        target_include_directories(fcs_${width} PRIVATE .)
        target_compile_options(fcs_${width} PRIVATE -m${width} -mfma)
        target_link_libraries(fcs_${width} PRIVATE fcs_solver)
        target_sources(fcs_internal PRIVATE $<TARGET_OBJECTS:fcs_${width}>)
    endforeach()
    target_compile_definitions(fcs_runtime PRIVATE FCS_SLEEF)
    target_link_libraries(fcs_internal PUBLIC ${SLEEF})
endif()
