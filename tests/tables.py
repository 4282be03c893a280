"""Usage: tables.py FCS    One table as people save it, and tables that must be refused."""
import pathlib

from running import refused, run

CLEAN = "x,T (°C)\n0,1.5\n0.25,-2\n1,1234.5\n"
COLUMNS = "[0, 0.25, 1] [1.5, -2, 1234.5]\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
BODY = CLEAN.partition("\n")[2]


def script(content, columns='data.x, data["T (°C)"]', options=""):
    pathlib.Path("d.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return f'let data = table("d.csv"{options}); print({columns})'


for content in [
        *(CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
        *(CLEAN.replace("\n", end) for end in ["\r", "\r\n", "\n\n", ",\n", "\n,\n", "\n# a note, \"open\n"]),
        *(CLEAN.replace(",", gap) for gap in ["\t", ";", "|", " ", "   ", " , ", ",\t", "\t\t"]),
        "x\tT (°C)\tComment\n" + BODY.replace(",", "\t"), CLEAN.replace(",", " ").replace("-2", "-2 # a note"),
        "#####\n" + CLEAN, CLEAN.rstrip(), GERMAN, GERMAN.replace(";", "\t"), GERMAN.replace(";", " "), "sep=;\n" + GERMAN,
        GERMAN.replace("1234", "1.234"), GERMAN.replace("1234", "1\u00a0234"), CLEAN.replace("-", "\u2212"),
        CLEAN.replace("1234.5", '"1,234.5"'), CLEAN.replace("1234.5", "1.2345D+03"),
        '"x","T (°C)"\n"0","1,5"\n"0,25","-2"\n"1","1234,5"\n', "# x T (°C)\n" + BODY.replace(",", " "),
        "Run 5, on a 2\" pipe, again\nrate,100\n\n" + CLEAN, "x,T\nm,°C\n" + BODY, "x,T (°C)\nm,\n" + BODY,
        'note,x,T (°C)\n"two\nlines, quoted",0,1.5\n,0.25,-2\nlast,1,1234.5\n',
        ",x,T (°C)\n7,0,1.5\n8,0.25,-2\n9,1,1234.5\n"]:
    assert run(script(content)) == COLUMNS, content
for content in [BODY, "A title\n" + BODY, BODY.replace(",", " "), "".join(f",{line}\n" for line in BODY.split())]:
    assert run(script(content, "data[0], data[1]")) == COLUMNS, content
assert run(script(CLEAN, "data.x, data.T")) == COLUMNS
assert run(script("wall depth  air T\n" + BODY.replace(",", " "), 'data["wall depth"], data["air T"]')) == COLUMNS
assert run(script("k\n1,5\n2,25\n", "data.k", ', decimal = ","')) == "[1.5, 2.25]\n"
assert run(script("x;k\n1;1.234\n", "data.k", ', decimal = "."')) == "[1.234]\n"
assert run(script("name,k,spare\ntin,67,\nlead,35,1\n", "data.name, data.k")) == '["tin", "lead"] [67, 35]\n'

for content, words in [
        (CLEAN.replace("-2", ""), ["line 3", "empty"]), (CLEAN.replace("1.5", ""), ["line 2", "empty"]),
        (CLEAN.replace("-2", "NaN"), ["line 3", "NaN"]), (CLEAN.replace("0.25", "#N/A"), ["line 3", "#N/A"]),
        (CLEAN.replace("1.5", "1.5 K"), ["line 2", "not a number"]), (CLEAN.replace("-2", "-2,5"), ["line 3", "3 cells"]),
        (CLEAN + "total,1234\n", ["line 5", "total"]), (CLEAN.replace("-2", '"-2'), ["line 3", "quote"]),
        ("x;T (°C)\n1;1.234\n2;950\n", ["line 2", "ambiguous"]), ("x\tT (°C)\n1\t1,234\n", ["line 2", "ambiguous"]),
        ("x\n1,5\n2,25\n", ["line 2", "decimal comma"]), ("x,T (°C)\n0,5,1,5\n0,7,2,5\n", ["2 names", "4 cells"]),
        ("x,T (°C)\n12:00,OVLD\n12:01,21\n12:02,22\n", ["line 2", "OVLD"]), (CLEAN.replace("0,1.5", "N/A,N/A"), ["line 2"]),
        (CLEAN.replace("0.25", "#####"), ["line 3"]), ("x,T (°C)\n#1,20\nref,22\n", ["line 2", "comment"]),
        ("x,T (°C)\na,1\nb,2\nTotal,3\n", ["line 4"]), ("x,T\n0,1\nx,T,p\n0,1,2\n1,2,3\n2,3,4\n", ["line 2", "one table"]),
        ("x,x\n1,2\n", ["more than one"]), ("a,b\n1,2\n", ['"a", "b"']), (BODY, ["no header"]),
        ("", ["no row"]), ("x,T\n", ["no row"]), (b"PK\x03\x04\0\0\0\1\2\3\4", ["not a text file"])]:
    refused(script(content), *words)
refused(script("0,\n1,2\n2,3\n", "data[1]"), "line 1", "empty")
refused('table("absent.csv")', "No such file")
