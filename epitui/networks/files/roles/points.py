"""The scores of the clues in `evidence`, for guessing which two columns hold the nodes.

Names outweigh content. Content outweighs position, but only where chance cannot explain it: small
numbers, such as weights and nodes, share values by accident.
"""

#: The best pair must lead by this much, or the user is asked.
CLEAR_LEAD = 1.5

# The header
PARTNER_NAMES = 30
SOURCE_AND_TARGET_NAMES = 22
INFECTOR_AND_NODE_NAMES = 14
TWO_NODE_NAMES = 7
ONE_INFECTOR_NAME = 4

# The position
FIRST_TWO = 3.5
FIRST_TWO_OF_A_SHORT_FILE = 4
SIDE_BY_SIDE = 1
AFTER_TIMESTAMPS = 6
AFTER_A_CLOCK = 5
WORDS_AFTER_A_NUMBER = 1

# Content that speaks for nodes
MANY_SHARED_WORDS = 6
SOME_SHARED_WORDS = 3
MANY_SHARED_NUMBERS = 3
SAME_RANGE = 1.5
NO_LOOPS_AGAINST_CHANCE = 2
CASES_WITH_UNKNOWN_INFECTORS = 6
CASES = 4
CASES_THAT_COUNT_THE_ROWS = 1.5  # case ids 1, 2, 3, …, among which any small number is

# Content that speaks against them
RUNS_AND_STEPS = -8  # a simulator's run number and time step
A_SIGN_IN_EVERY_ROW = -6  # such as the arrow in a -> b
A_COPY = -5
ROW_NUMBERS = -5
TWO_NAMES_OF_ONE_THING = -3
CATEGORIES = -2
MANY_LOOPS = -1.5
LOOPS_AS_BY_CHANCE = -1
NUMBERS_BESIDE_WORDS = -1
A_WORD_IN_EVERY_ROW = -0.5
