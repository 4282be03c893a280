# Run as a script: writes OUTPUT, which holds the standard modules and the built-ins' reference.
function(read_as_array path out)
    file(READ ${path} bytes HEX)
    string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${bytes}")
    set(${out} "(const char[]){${bytes}0}" PARENT_SCOPE)
endfunction()

file(GLOB modules ${ROOT}/stdlib/*.fcs)
foreach(module ${modules})
    get_filename_component(name ${module} NAME_WE)
    read_as_array(${module} text)
    string(APPEND entries "{\"${name}\", ${text}},\n")
endforeach()
read_as_array(${ROOT}/docs/builtins.md reference)
file(WRITE ${OUTPUT} "#include \"builtins/library.h\"\n"
                     "#include \"interp/module.h\"\n"
                     "const standard_module standard_modules[] = {\n${entries}{NULL, NULL}};\n"
                     "const char *const builtin_reference = ${reference};\n")
