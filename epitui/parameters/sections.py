"""The headings under which parameters stand, in their order."""

MODEL = "Model"
QUESTION = "Question"
NETWORK = "Network"
FILE = "File options"
MEASURES = "Measures"
START = "First cases"
TIME = "Time"
OUTPUT = "Output"
SAMPLING = "Sampling"

ORDER = (MODEL, QUESTION, NETWORK, FILE, MEASURES, START, TIME, OUTPUT, SAMPLING)
#: These are seldom touched. The panel shows of them only what is set, until they are opened.
FOLDED = (FILE, START, TIME, OUTPUT, SAMPLING)
