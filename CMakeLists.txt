cmake_minimum_required(VERSION 3.18)
project(fcs VERSION 0.1.0 LANGUAGES C)

option(FCS_WERROR "Treat warnings as errors" OFF)
option(FCS_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(FCS_TESTS "Build the tests and benchmarks (needs CMocka and MPFR)" ON)

include(cmake/compiler.cmake)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)

add_subdirectory(lang)
add_subdirectory(solver)
add_subdirectory(runtime)
if(FCS_TESTS)
    enable_testing()
    add_subdirectory(bench)
endif()
