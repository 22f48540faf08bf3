"""The headings under which parameters stand, in their order."""

COUNTS = "Counts"
FITTED = "Fitted ranges"
MODEL = "Model"
QUESTION = "Question"
NETWORK = "Network"
FILE = "File options"
MEASURES = "Measures"
START = "First cases"
TIME = "Time"
OUTPUT = "Output"
SAMPLING = "Sampling"

ORDER = (COUNTS, FITTED, MODEL, QUESTION, NETWORK, FILE, MEASURES, START, TIME, OUTPUT, SAMPLING)
#: Sections that are seldom changed. Until one is opened, the panel shows only what is set in it.
FOLDED = (FILE, START, TIME, OUTPUT, SAMPLING)
