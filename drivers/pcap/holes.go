package pcap

// holes are the latest stretches of a stream that were passed over, in order.
type holes []hole

type hole struct {
	start, end int64
}

func (hs *holes) add(start, end int64) {
	if start >= end {
		return
	}
	if len(*hs) == maxHoles {
		*hs = (*hs)[1:]
	}
	*hs = append(*hs, hole{start, end})
}

// fill calls found with each part of seg that lies in a hole, and forgets that part of the hole.
func (hs *holes) fill(seg segment, found func([]byte)) {
	var left holes
	for _, h := range *hs {
		start, end := max(h.start, seg.start), min(h.end, seg.end())
		if start >= end {
			left.add(h.start, h.end)
			continue
		}
		found(seg.data[start-seg.start : end-seg.start])
		left.add(h.start, start)
		left.add(end, h.end)
	}
	*hs = left
}
