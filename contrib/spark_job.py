"""Edits the HTML in a JSON Lines dump on Spark, by piping each partition through `linmod edit`.

    spark-submit spark_job.py INPUT OUTPUT --jsonl article_body.html --replace grey green

Every worker needs the command on its PATH, or where LINMOD says.
"""

import os
import shlex
import sys

from pyspark import SparkContext

# Status 1 says that a line was passed on as it is. Any other failure fails the task.
FILTER = '"$@" || test $? = 1'


def main(source, target, *arguments):
    command = shlex.join(["sh", "-c", FILTER, "sh", os.environ.get("LINMOD", "linmod"), "edit", "-", *arguments])
    with SparkContext(appName="linmod") as spark:
        lines = spark.textFile(source)
        lines.pipe(command, env={"PATH": os.environ["PATH"]}, checkCode=True).saveAsTextFile(target)
        # A bad script ends with status 1 too, but before any line is written.
        read, written = lines.count(), spark.textFile(target).count()
    if read != written:
        sys.exit(f"{read} lines were read, but {written} were written")


if __name__ == "__main__":
    main(*sys.argv[1:])
