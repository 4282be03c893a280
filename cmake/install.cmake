# What `cmake --install` and CPack deliver. Nothing in it depends on the prefix.
include(CMakePackageConfigHelpers)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/fcs)
set(built ${PROJECT_BINARY_DIR})

install(TARGETS fcs fcs_static EXPORT fcs)
install(FILES runtime/include/fcs.h TYPE INCLUDE)
install(EXPORT fcs NAMESPACE fcs:: FILE fcs-config.cmake DESTINATION ${package})
write_basic_package_version_file(${built}/fcs-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${built}/fcs-config-version.cmake DESTINATION ${package})

file(RELATIVE_PATH headers_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM dependencies REPLACE "^([a-z]+)$" "-l\\1" OUTPUT_VARIABLE private_libraries)
cmake_path(GET OPENBLAS PARENT_PATH openblas_folder)
if(NOT openblas_folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
    list(APPEND private_libraries -Wl,-rpath,${openblas_folder})
endif()
list(JOIN private_libraries " " private_libraries)
configure_file(cmake/fcs.pc.in fcs.pc @ONLY)
install(FILES ${built}/fcs.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT FCS_COMMAND)
    return()
endif()

file(STRINGS docs/builtins.md builtins REGEX "^### ")
list(TRANSFORM builtins REPLACE "^### ([a-z0-9_]+).*" "\\1")
list(JOIN builtins " " builtins)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS docs/builtins.md)
configure_file(editors/vim/syntax/fcs.vim.in vim/syntax/fcs.vim @ONLY)

set(data ${CMAKE_INSTALL_DATADIR})
install(TARGETS fcs_command)
if(FCS_MPI) # apart, so that the package does not depend on MPI
    install(TARGETS fcs_mpi COMPONENT mpi EXCLUDE_FROM_ALL)
endif()
install(DIRECTORY ${built}/vim/syntax editors/vim/ftdetect DESTINATION ${data}/vim/vimfiles)
install(FILES editors/fcs.bash DESTINATION ${data}/bash-completion/completions RENAME fcs)
install(DIRECTORY docs examples TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The fcs project" CACHE STRING "The package's maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

# dpkg-shlibdeps cannot see what is loaded at run time, and the packages' names vary by release.
set(recommended fonts-dejavu-core gmsh)
foreach(file ${loaded_libraries})
    execute_process(COMMAND dpkg-query --search ${file} OUTPUT_VARIABLE owner ERROR_QUIET)
    if(owner MATCHES "^([a-z0-9.+-]+):")
        list(APPEND recommended ${CMAKE_MATCH_1})
    endif()
endforeach()
list(JOIN recommended ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS)
include(CPack)
