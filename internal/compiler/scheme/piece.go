package scheme

import "slices"

// Piece is a scheme together with one of its words, cut into a factor for each
// part. Each step of the paper's decomposition yields many schemes, and a piece is
// the one among them that holds the word.
type Piece struct {
	Scheme  Scheme
	Factors [][]int
}

// Root returns the piece at the top of the tree: the star of all letters.
func Root(letters int, word []int) Piece {
	all := make(Star, letters)
	for letter := range all {
		all[letter] = letter
	}
	return Piece{Scheme: Scheme{all}, Factors: [][]int{word}}
}

func (p *Piece) add(part Part, factor []int) {
	p.Scheme = append(p.Scheme, part)
	p.Factors = append(p.Factors, factor)
}

// Decompose is the paper's first decomposition: it replaces each star by letters
// and gatherings. The result lies inside p, is pre-perfect, and weighs no more.
func (p Piece) Decompose(tick func(work int)) Piece {
	var out Piece
	for i, part := range p.Scheme {
		if _, isStar := part.(Star); isStar {
			out.addGathered(p.Factors[i], tick)
		} else {
			out.add(part, p.Factors[i])
		}
	}
	return out
}

// addGathered appends letters and gatherings that match word. Either the word is
// a gathering, or it can be cut so that each side lacks one of its letters.
func (p *Piece) addGathered(word []int, tick func(work int)) {
	const letterWork = 16 // appearances looks each up in a map
	if len(word) == 0 {
		return
	}
	tick(letterWork * len(word))
	first, last := appearances(word)

	// A letter that occurs once stands alone.
	for _, at := range first {
		if _, once := slices.BinarySearch(last, at); once {
			p.addGathered(word[:at], tick)
			p.add(Letter(word[at]), word[at:at+1])
			p.addGathered(word[at+1:], tick)
			return
		}
	}

	// If one letter has left before another has come, cut before the latecomer.
	lastToCome := first[len(first)-1]
	firstToLeave := last[0]
	if firstToLeave < lastToCome {
		p.addGathered(word[:lastToCome], tick)
		p.addGathered(word[lastToCome:], tick)
		return
	}

	var g Gathering
	for i := range first {
		g.First = append(g.First, word[first[i]])
		g.Last = append(g.Last, word[last[i]])
	}
	p.add(g, word)
}

// appearances returns the positions at which letters first appear, and those at
// which they last appear, both rising.
func appearances(word []int) (first, last []int) {
	lastAt := map[int]int{}
	for i, letter := range word {
		if _, seen := lastAt[letter]; !seen {
			first = append(first, i)
		}
		lastAt[letter] = i
	}
	for i, letter := range word {
		if lastAt[letter] == i {
			last = append(last, i)
		}
	}
	return first, last
}

// Complement steps from a pre-perfect piece to the part of it that lies outside the
// upward closure of centres. It returns the piece there that holds the word, which
// weighs strictly less, or false if the word is inside the closure.
func (p Piece) Complement(centres Centres) (Piece, bool) {
	for i, part := range p.Scheme {
		g, ok := part.(Gathering)
		if !ok {
			continue
		}
		if avoiding, ok := g.avoid(centres[i], p.Factors[i]); ok {
			return Piece{
				Scheme:  slices.Concat(p.Scheme[:i], avoiding.Scheme, p.Scheme[i+1:]),
				Factors: slices.Concat(p.Factors[:i], avoiding.Factors, p.Factors[i+1:]),
			}, true
		}
	}
	return Piece{}, false
}

// avoid looks for the letters of subword, in order and each as early as it can be,
// in the centre of a word of g. It returns false if it finds them all.
//
// Otherwise it returns the piece of all g's words in which the search fails at the
// same letter. Each star in that piece lacks some letter of g, which is why it
// weighs less.
func (g Gathering) avoid(subword, word []int) (Piece, bool) {
	first, last := appearances(word)
	from := first[len(first)-1] + 1 // the centre is word[from:end]
	end := last[0]

	var centre Scheme
	var matched []int
	for _, letter := range subword {
		others := slices.DeleteFunc(slices.Clone(g.First), func(other int) bool { return other == letter })
		centre = append(centre, Star(others))
		skipped := slices.Index(word[from:end], letter)
		if skipped < 0 {
			return cutAt(g.around(centre), word, slices.Concat(first, matched, last)), true
		}
		centre = append(centre, Letter(letter))
		matched = append(matched, from+skipped)
		from += skipped + 1
	}
	return Piece{}, false
}

// cutAt cuts a word into the factors of a scheme of letters and stars that ends in
// a letter, given the position in the word of each of those letters.
func cutAt(s Scheme, word, positions []int) Piece {
	var p Piece
	from := 0
	for _, part := range s {
		to := positions[0] // a star runs up to the next letter
		if _, isLetter := part.(Letter); isLetter {
			to++
			positions = positions[1:]
		}
		p.add(part, word[from:to])
		from = to
	}
	return p
}
