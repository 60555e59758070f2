"""The coefficient sets by plain enumeration, as the reference for the code under test."""


def fewest_terms(rules):
    """Every magnitude up to the largest coefficient that sums of terms reach, with its fewest terms."""
    terms = [
        sign * y * 2.0**e
        for y in rules.base
        for e in range(-rules.bits, rules.top_exponent + 1)
        for sign in (1, -1)
    ]
    reach = rules.largest_value + max(terms)
    fewest, frontier, count = {0.0: 0}, {0.0}, 0
    while frontier:
        count += 1
        sums = {value + term for value in frontier for term in terms}
        frontier = {value for value in sums if abs(value) <= reach} - fewest.keys()
        fewest.update(dict.fromkeys(frontier, count))
    return {value: count for value, count in fewest.items() if abs(value) <= rules.largest_value}
