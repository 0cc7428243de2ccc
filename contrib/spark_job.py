"""Edits the HTML in a JSON Lines dump on Spark, by piping each partition through `linmod edit`.

    spark-submit spark_job.py INPUT OUTPUT --jsonl article_body.html --replace grey green

Every worker needs the command on its own PATH, or where its own LINMOD says.
"""

import os
import re
import subprocess
import sys
import tempfile

from pyspark import SparkContext, SparkFiles

FILE_FLAGS = ("--script", "--replace-list")
PASSED_ON = re.compile(r"(\d+) of \d+ lines were passed on as they are\n$")


def on_worker(flag: str, argument: str) -> str:
    """The argument after `flag`. A worker has each of Spark's `--files` under its name alone, in a folder of its own."""
    own_flag, equals, value = argument.partition("=")
    if equals and own_flag in FILE_FLAGS:
        return f"{own_flag}={on_worker(own_flag, value)}"
    shipped = SparkFiles.get(os.path.basename(argument))
    return shipped if flag in FILE_FLAGS and os.path.isfile(shipped) else argument


def main(source, target, *arguments):
    def edit(lines):
        command = [os.environ.get("LINMOD", "linmod"), "edit", "-", *map(on_worker, ("", *arguments), arguments)]
        with tempfile.TemporaryFile() as given, tempfile.TemporaryFile("w+", encoding="utf-8") as said:
            given.writelines(line + b"\n" for line in lines)
            given.seek(0)
            with subprocess.Popen(command, stdin=given, stdout=subprocess.PIPE, stderr=said) as process:
                yield from (line.removesuffix(b"\n") for line in process.stdout)
            said.seek(0)
            messages = said.read()
        sys.stderr.write(messages)
        # Status 1 may say that lines were passed on as they are. Any other failure fails the task.
        if passed_on := PASSED_ON.search(messages):
            refused.add(int(passed_on[1]))
        elif process.returncode:
            raise RuntimeError(messages)

    with SparkContext(appName="linmod") as spark:
        refused = spark.accumulator(0)
        lines = spark.textFile(source, use_unicode=False)
        lines.mapPartitions(edit).saveAsTextFile(target)
        read, written = lines.filter(bytes.strip).count(), spark.textFile(target).filter(str.strip).count()
    if read != written:
        sys.exit(f"{read} lines were read, but {written} were written")
    if refused.value >= read > 0:
        sys.exit("no line could be edited; the workers' logs say why. Is the --jsonl field spelled right?")
    if refused.value:
        sys.exit(f"{refused.value} of {read} lines were passed on as they are")


if __name__ == "__main__":
    main(*sys.argv[1:])
