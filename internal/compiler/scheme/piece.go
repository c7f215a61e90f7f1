package scheme

import "slices"

// Piece is a scheme together with one of its words, cut into a factor for each
// part. Each step of the decomposition yields many schemes, and a piece is the
// one among them that holds the word.
type Piece struct {
	Scheme  Scheme
	Factors [][]int
}

// Root returns the piece at the top of the tree: the star of all letters.
func Root(letters int, word []int) Piece {
	all := make(Star, letters)
	for a := range all {
		all[a] = a
	}
	return Piece{Scheme{all}, [][]int{word}}
}

func (p *Piece) add(part Part, factor []int) {
	p.Scheme, p.Factors = append(p.Scheme, part), append(p.Factors, factor)
}

// Decompose is the first decomposition. It returns a pre-perfect piece inside
// p that weighs no more.
func (p Piece) Decompose(tick func(work int)) Piece {
	var out Piece
	for i, part := range p.Scheme {
		if _, star := part.(Star); star {
			out.splitStar(p.Factors[i], tick)
		} else {
			out.add(part, p.Factors[i])
		}
	}
	return out
}

// splitStar appends letters and gatherings that match word. Both sides of a
// split lack some letter of the whole.
func (p *Piece) splitStar(word []int, tick func(work int)) {
	if len(word) == 0 {
		return
	}
	tick(16 * len(word))
	first, last := appearances(word)
	if i := slices.IndexFunc(first, func(at int) bool { _, once := slices.BinarySearch(last, at); return once }); i >= 0 {
		at := first[i]
		p.splitStar(word[:at], tick)
		p.add(Letter(word[at]), word[at:at+1])
		p.splitStar(word[at+1:], tick)
		return
	}
	if latest := first[len(first)-1]; last[0] < latest {
		p.splitStar(word[:latest], tick)
		p.splitStar(word[latest:], tick)
		return
	}
	var g Gathering
	for i := range first {
		g.First, g.Last = append(g.First, word[first[i]]), append(g.Last, word[last[i]])
	}
	p.add(g, word)
}

// appearances returns the positions at which letters first and last appear, rising.
func appearances(word []int) (first, last []int) {
	latest := map[int]int{}
	for i, a := range word {
		if _, seen := latest[a]; !seen {
			first = append(first, i)
		}
		latest[a] = i
	}
	for i, a := range word {
		if latest[a] == i {
			last = append(last, i)
		}
	}
	return first, last
}

// Complement returns a piece inside the pre-perfect p that weighs strictly
// less, if the factors lie outside the upward closure of centres.
func (p Piece) Complement(centres Centres) (Piece, bool) {
	for i, part := range p.Scheme {
		g, ok := part.(Gathering)
		if !ok {
			continue
		}
		word := p.Factors[i]
		first, last := appearances(word)
		below, marks, ok := g.avoid(centres[i], word, first[len(first)-1]+1, last[0])
		if !ok {
			continue
		}
		out := Piece{slices.Clone(p.Scheme[:i]), slices.Clone(p.Factors[:i])}
		// Letters and stars alternate, and the marks are where the letters stand.
		marks, from := slices.Concat(first, marks, last), 0
		for _, part := range g.around(below) {
			to := marks[0]
			if _, letter := part.(Letter); letter {
				to, marks = to+1, marks[1:]
			}
			out.add(part, word[from:to])
			from = to
		}
		return Piece{append(out.Scheme, p.Scheme[i+1:]...), append(out.Factors, p.Factors[i+1:]...)}, true
	}
	return Piece{}, false
}

// avoid matches centre greedily in word[from:to]. If that fails, it returns the
// scheme of all words in which it fails at the same letter, and the positions
// that matched.
func (g Gathering) avoid(centre, word []int, from, to int) (s Scheme, marks []int, ok bool) {
	for _, c := range centre {
		s = append(s, Star(slices.DeleteFunc(slices.Clone(g.First), func(a int) bool { return a == c })))
		at := slices.Index(word[from:to], c)
		if at < 0 {
			return s, marks, true
		}
		s, marks, from = append(s, Letter(c)), append(marks, from+at), from+at+1
	}
	return nil, nil, false
}
