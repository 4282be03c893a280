# The manual pages are made from docs/ and the header, so each text has one source.
find_program(AWK awk REQUIRED)
set(revised 2026-12-24)

function(add_page section summary)
    list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/ OUTPUT_VARIABLE sources)
    set(script ${CMAKE_CURRENT_SOURCE_DIR}/to_man.awk)
    add_custom_command(OUTPUT fcs.${section} DEPENDS ${script} ${sources} VERBATIM
        COMMAND ${AWK} -v section=${section} -v summary=${summary} -v version=${PROJECT_VERSION}
                -v date=${revised} -f ${script} ${sources} > fcs.${section})
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/fcs.${section}
            DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section})
endfunction()

add_page(1 "solve differential equations" docs/command.md)
add_page(3 "embed the fcs language in a program" docs/library.md runtime/include/fcs.h)
add_page(5 "a language for differential equations" docs/language.md docs/accuracy.md docs/plots.md
    docs/files.md docs/limits.md docs/builtins.md)
add_custom_target(fcs_manual ALL DEPENDS fcs.1 fcs.3 fcs.5)
