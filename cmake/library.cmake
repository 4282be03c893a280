# libfcs, shared and static. Both are one object in which only the fcs_ symbols are global, so no
# other name can clash with a host's.
set(object ${PROJECT_BINARY_DIR}/libfcs.o)
add_custom_command(OUTPUT ${object} DEPENDS fcs_internal VERBATIM
    COMMAND ${CMAKE_LINKER} -r -o ${object} --whole-archive $<TARGET_FILE:fcs_internal>
    COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=fcs_* ${object})
add_custom_target(fcs_object DEPENDS ${object})

set(dependencies ${FFTW} ${KLU} ${CHOLMOD} ${UMFPACK} ${AMD} ${METIS} ${LAPACKE} ${OPENBLAS} ${SLEEF} ${ZLIB} ${GIF} ${CSV}
    ${OpenMP_C_LIBRARIES} ${CMAKE_DL_LIBS} m)
add_library(fcs SHARED ${object})
add_library(fcs_static STATIC ${object})
foreach(library fcs fcs_static)
    add_library(fcs::${library} ALIAS ${library})
    add_dependencies(${library} fcs_object)
    set_target_properties(${library} PROPERTIES OUTPUT_NAME fcs LINKER_LANGUAGE C)
    target_link_libraries(${library} PRIVATE ${dependencies})
    target_include_directories(${library} INTERFACE
        $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/runtime/include>
        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()

# OpenMP's threads and the FFT plans outlive every state, so the library must never be unloaded.
set_target_properties(fcs PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_options(fcs PRIVATE LINKER:-z,nodelete LINKER:--exclude-libs,ALL)
