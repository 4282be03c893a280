/* Numbers and strings inside the files that fcs writes. */
#ifndef RUNTIME_IO_TEXT_H
#define RUNTIME_IO_TEXT_H

#include <stdio.h>

/* With no more digits than it takes to read back the same number. */
void write_number(FILE *out, double number);

/* As the text of an element, or of a quoted attribute. */
void write_xml_text(FILE *out, const char *text);

/* As a cell that no spreadsheet will take for a formula. */
void write_csv_text(FILE *out, const char *text);

#endif
