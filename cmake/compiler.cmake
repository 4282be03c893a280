if(NOT CMAKE_BUILD_TYPE AND NOT PROJECT_IS_TOP_LEVEL)
    add_compile_options(-O3) # a host that chose no build type still wants a fast solver
elseif(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# What is built and what is installed both keep the path to a library outside the system's folders,
# such as OpenBLAS's OpenMP build. Were the two paths to differ, CMake would pad the first with an
# empty entry, which means the current folder.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)

add_compile_definitions(_GNU_SOURCE)
add_compile_options(-fno-math-errno -fno-trapping-math -fno-semantic-interposition
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes
    -Wformat=2 -Wundef -Wvla -Wwrite-strings -Wno-missing-field-initializers)
if(FCS_WERROR)
    add_compile_options(-Werror)
endif()
if(FCS_SANITIZE)
    add_compile_options(-fsanitize=${FCS_SANITIZE} -fno-sanitize-recover=all)
    add_link_options(-fsanitize=${FCS_SANITIZE})
endif()
if(FCS_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link -Wno-pass-failed
        -fsanitize-coverage-ignorelist=${PROJECT_SOURCE_DIR}/tests/fuzz/unwatched.txt)
endif()
