"""The headings under which parameters stand, in their order."""

COUNTS = "Counts"
REPORTING = "Reporting"
FITTED = "Fitted ranges"
MODEL = "Model"
QUESTION = "Question"
NETWORK = "Network"
FILE = "File options"
MEASURES = "Measures"
IMMUNITY = "Immunity"
START = "First cases"
TIME = "Time"
OUTPUT = "Output"
SAMPLING = "Sampling"

ORDER = (
    *(COUNTS, REPORTING, FITTED, MODEL, QUESTION, NETWORK, FILE),
    *(MEASURES, IMMUNITY, START, TIME, OUTPUT, SAMPLING),
)
#: Sections that are seldom changed. Until one is opened, the panel shows only what is set in it.
FOLDED = (REPORTING, FILE, IMMUNITY, START, TIME, OUTPUT, SAMPLING)
