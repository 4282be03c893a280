find_package(BISON 3.6 REQUIRED)
find_program(RE2C re2c REQUIRED)

set(generated ${CMAKE_CURRENT_BINARY_DIR})
bison_target(grammar grammar.y ${generated}/grammar.c DEFINES_FILE ${generated}/grammar.h
             COMPILE_FLAGS "-Wall -Werror")
add_custom_command(OUTPUT ${generated}/lexer.c DEPENDS lexer.re
    COMMAND ${RE2C} -W -Werror --no-generation-date -o ${generated}/lexer.c
            ${CMAKE_CURRENT_SOURCE_DIR}/lexer.re)

add_library(fcs_lang OBJECT encoding.c names.c source.c syntax.c ${generated}/lexer.c ${BISON_grammar_OUTPUTS})
target_include_directories(fcs_lang PUBLIC include PRIVATE . ${generated})
target_link_libraries(fcs_lang PRIVATE m)
