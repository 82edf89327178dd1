"""The part: flanges, bends, the unfolding tree, poses, materials and allowances."""
