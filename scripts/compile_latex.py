"""Compiles every kind of LaTeX and TikZ output with pdflatex. A folder on its command line keeps the PDF."""

import subprocess
import sys
import tempfile
from pathlib import Path

from common import permcount, require

# These need no package.
PLAIN = [
    "solve --avoid 123 --syntax latex",
    "solve -p 123 -r 4 --syntax latex",
    "solve -p 123,132 -r 2,2 --at-most --syntax latex",
    "solve --avoid 2413,3142 --by des --syntax latex",
    "solve --avoid 321 --by des,lrmax --syntax latex",
    "solve --avoid '(231,{1},{1})' --avoid 321,1423 --syntax latex",
    "solve --avoid 132 --among up-down --syntax latex",
    "solve --avoid 1-01,012 --among ascent-sequences --syntax latex",
    "solve --avoid 123 --among multiset-permutations:2 --syntax latex",
    "solve --avoid 12 --among words:3 --syntax latex",
    "seq -p 132 -r 0..2 -n 7 --format latex",
    "seq --avoid 132 --by des -n 7 --format latex",
    "seq --by 'mesh(12; 1,1)' -n 4 --format latex",
    "seq --avoid 132 --by des,lrmax -n 3 --format latex",
    "classify --all 3 --size 2 -n 9 --prove --format latex",
    "classify --all-vincular 3 -n 8 --format latex",
]
GUESSED = [
    "seq --avoid 1234 -n 30",
    "seq --avoid 123 -n 20",
    "seq --avoid 123,132 -n 20",
    "seq --avoid 123,132,213 -n 20",
    "seq --among up-down --from 0 -n 40 --format bfile",
    "seq --avoid 132 --by des -n 14",
    "seq --avoid 132 --by des,lrmax -n 14",
]
MATH = ["full -p 123 -n 4 --format latex", "full -p 12,21 --from 1 -n 3 --format latex"]
PICTURES = [
    "draw 25314 -p 231",
    "draw 'mesh(3241; 1,4)'",
    "draw '1-23-4,(231,{1},{1})'",
    "draw '3{bar 1}4{bar 2}5'",
    "draw 'pop(3; 1>2)'",
    "draw 0,1,0,3,2 -p 010",
    "draw 1-01",
    r"draw 21 --title '100% {of} $a_1$ & #2 ^ ~ \relax <|> é ≥ π'",
    "classify --all-shadings 1 -n 6 --format latex",
]


def compile_in(folder: Path, name: str, packages: list[str], fragments: list[str]) -> None:
    preamble = "".join(f"\\usepackage{{{package}}}\n" for package in packages)
    body = "\n\n\\bigskip\n".join(fragments)
    source = f"\\documentclass{{article}}\n{preamble}\\begin{{document}}\n{body}\\end{{document}}\n"
    (folder / f"{name}.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"{name}.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    require(done.returncode == 0, done.stdout.decode(errors="replace")[-2000:])


def main() -> None:
    plain = [permcount(command).stdout for command in PLAIN]
    plain += [permcount("guess --syntax latex", permcount(own).stdout).stdout for own in GUESSED]
    array = "\\[ \\begin{{array}}{{l}} {} \\end{{array}} \\]"
    plain += [array.format(permcount(command).stdout) for command in MATH]
    pictures = [permcount(command).stdout for command in PICTURES]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(sys.argv[1] if sys.argv[1:] else temporary)
        compile_in(folder, "plain", [], plain)
        compile_in(folder, "pictures", ["tikz"], pictures)
    print(f"{len(plain)} fragments and {len(pictures)} pictures compile")


if __name__ == "__main__":
    main()
