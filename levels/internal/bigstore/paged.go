package bigstore

const (
	pageBits = 8
	pageLen  = 1 << pageBits
)

// paged is an array that grows and shrinks a page at a time, so that it never
// copies much nor holds much spare. The first page starts small. A pointer from
// at is valid until the next push or pop.
type paged[T any] struct {
	pages [][]T
	len   uint32
}

func (p *paged[T]) at(i uint32) *T { return &p.pages[i>>pageBits][i%pageLen] }

func (p *paged[T]) push(v T) {
	page, i := int(p.len>>pageBits), int(p.len%pageLen)
	switch {
	case len(p.pages) == 0:
		p.pages = append(p.pages, make([]T, 4))
	case page == len(p.pages):
		p.pages = append(p.pages, make([]T, pageLen))
	case i == len(p.pages[page]):
		grown := make([]T, 2*i)
		copy(grown, p.pages[page])
		p.pages[page] = grown
	}
	p.pages[page][i] = v
	p.len++
}

func (p *paged[T]) pop() T {
	p.len--
	v := *p.at(p.len)
	// The margin keeps a length that hovers at a page's edge from allocating.
	if last := len(p.pages) - 1; int(p.len)+pageLen/4 <= last*pageLen {
		p.pages[last] = nil
		p.pages = p.pages[:last]
	}
	return v
}

// registry gives small numbers to things, so that slots can refer to them
// without pointers.
type registry[T any] struct {
	items  []*T // nil where unused
	unused []uint32
}

func (r *registry[T]) add(item *T) uint32 {
	last := len(r.unused) - 1
	if last < 0 {
		r.items = append(r.items, item)
		return uint32(len(r.items) - 1)
	}
	ref := r.unused[last]
	r.items[ref], r.unused = item, r.unused[:last]
	return ref
}

func (r *registry[T]) remove(ref uint32) {
	r.items[ref] = nil
	r.unused = append(r.unused, ref)
}
