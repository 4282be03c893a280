file(GLOB sources CONFIGURE_DEPENDS */*.c)
list(FILTER sources EXCLUDE REGEX "/cli/[^/]*$|/simd\\.c$")

file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/stdlib/*.fcs)
set(embed ${PROJECT_SOURCE_DIR}/cmake/embed_modules.cmake)
add_custom_command(OUTPUT standard_modules.c DEPENDS ${modules} ${embed}
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${PROJECT_SOURCE_DIR}/stdlib -DOUTPUT=standard_modules.c
            -P ${embed})

add_library(runtime STATIC ${sources} standard_modules.c)
target_include_directories(runtime PUBLIC include PRIVATE .)
target_compile_definitions(runtime PRIVATE FCS_VERSION="${PROJECT_VERSION}")
target_link_libraries(runtime PRIVATE lang solver)

# SLEEF's vector functions, once for each width. Other processors use the C library's.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    find_library(SLEEF sleef REQUIRED)
    foreach(width avx2 avx512f)
        add_library(simd_${width} OBJECT formula/simd.c)
        target_include_directories(simd_${width} PRIVATE .)
        target_compile_options(simd_${width} PRIVATE -m${width} -mfma)
        target_link_libraries(simd_${width} PRIVATE solver)
        target_sources(runtime PRIVATE $<TARGET_OBJECTS:simd_${width}>)
    endforeach()
    target_compile_definitions(runtime PRIVATE FCS_SLEEF)
    target_link_libraries(runtime PRIVATE ${SLEEF})
endif()

file(GLOB command_sources CONFIGURE_DEPENDS cli/*.c)
add_executable(fcs ${command_sources})
target_link_libraries(fcs PRIVATE runtime Threads::Threads)
set_target_properties(fcs PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
