# A host's project. It fetches fcs from FCS_URL if that is set, and otherwise finds it installed.
cmake_minimum_required(VERSION 3.21)
project(host C)

if(FCS_URL)
    include(FetchContent)
    FetchContent_Declare(fcs GIT_REPOSITORY ${FCS_URL} GIT_TAG main)
    FetchContent_MakeAvailable(fcs)
else()
    find_package(fcs 0.1 REQUIRED)
endif()

foreach(library fcs fcs_static)
    add_executable(with_${library} ../../examples/embed/minimal.c)
    target_link_libraries(with_${library} PRIVATE fcs::${library})
endforeach()
