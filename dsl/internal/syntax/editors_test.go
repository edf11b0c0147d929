package syntax

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestEditorsAndGrammarHaveTheSameKeywords(t *testing.T) {
	const editors = "../../../../editors/"
	same := func(where string, got []string, want ...[]string) {
		if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(slices.Concat(want...)))) {
			t.Errorf("%s has the keywords %v", where, got)
		}
	}
	find := func(pattern, text string) (words []string) {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
			words = append(words, strings.Split(match[1], "|")...)
		}
		return words
	}
	for _, name := range []string{"vscode/shoal.tmLanguage.json", "ace/mode-shoal.js"} {
		same(name, find(`"keyword.*"\((?:\?:)?([a-z|]+)\)`, readFile(t, editors+name)), statementWords, clauseWords, reservedWords)
	}
	same("the grammar", find(`"([a-z]+)"`, statementParser().String()), statementWords, clauseWords, []string{"not"})
	for _, name := range []string{"package.json", "language-configuration.json", "shoal.tmLanguage.json"} {
		if !json.Valid([]byte(readFile(t, editors+"vscode/"+name))) {
			t.Errorf("%s is not JSON", name)
		}
	}
}
