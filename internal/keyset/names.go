package keyset

// Names numbers distinct texts as they come. Its zero value is empty.
type Names struct {
	List      []string
	positions map[string]int // once there are more than fewNames
}

// fewNames is how many are quicker to search than to hash.
const fewNames = 12

// Find returns the position of a name, or -1.
func (n *Names) Find(name string) int {
	if n.positions != nil {
		return n.positions[name] - 1
	}
	for i, known := range n.List {
		if known == name {
			return i
		}
	}
	return -1
}

// Add appends a name, and reports whether it did: not if it is there already.
func (n *Names) Add(name string) bool {
	if n.Find(name) >= 0 {
		return false
	}
	if n.List = append(n.List, name); len(n.List) > fewNames {
		if n.positions == nil {
			n.positions = map[string]int{}
		}
		for i := len(n.positions); i < len(n.List); i++ {
			n.positions[n.List[i]] = i + 1
		}
	}
	return true
}
