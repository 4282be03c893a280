# Run as a script: writes OUTPUT, a C table of the .fcs files in FOLDER.
file(GLOB modules ${FOLDER}/*.fcs)
foreach(module ${modules})
    get_filename_component(name ${module} NAME_WE)
    file(READ ${module} bytes HEX)
    string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${bytes}")
    string(APPEND entries "{\"${name}\", (const char[]){${bytes}0}},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"interp/interp.h\"\n"
                     "const standard_module standard_modules[] = {\n${entries}{NULL, NULL}};\n")
