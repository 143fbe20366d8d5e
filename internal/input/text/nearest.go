package text

import "strings"

// longestWord bounds the work that a huge misspelling can cause.
const longestWord = 256

// Nearest returns the choice that word most likely misspells or abbreviates,
// or "" if none is near. Case is ignored, and the earlier choice wins a tie.
func Nearest(word string, choices []string) string {
	if word == "" || len(word) > longestWord {
		return ""
	}
	word = strings.ToLower(word)
	letters := []rune(word)
	best, least := "", longestWord
	for _, choice := range choices {
		if len(choice) > longestWord {
			continue
		}
		lower := strings.ToLower(choice)
		other := []rune(lower)
		shorter, longer := min(len(letters), len(other)), max(len(letters), len(other))
		edits := distance(letters, other)
		abbreviated := shorter >= 3 && (strings.HasPrefix(lower, word) || strings.HasPrefix(word, lower))
		near := abbreviated || edits <= (longer+1)/3 && edits < longer
		if near && edits < least {
			best, least = choice, edits
		}
	}
	return best
}

// Hint is advice on an unknown word: the Nearest choice as a question, or otherwise.
func Hint(word string, choices []string, otherwise string) string {
	if near := Nearest(word, choices); near != "" {
		return "did you mean " + near + "?"
	}
	return otherwise
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b: the optimal string alignment distance.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
