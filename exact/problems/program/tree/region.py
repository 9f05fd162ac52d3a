"""Boxes in an array: a tree cuts its own few as `exact.region` does, with a label on each."""

import numpy as np

from truefront.support.compiled import copy_into, helper, kernel


@helper
def holds(boxes: np.ndarray, b: int, point: np.ndarray) -> bool:
    inside = True
    for k in range(boxes.shape[1]):
        inside &= point[k] < boxes[b, k]
    return inside


@helper
def _is_spanned(boxes: np.ndarray, b: int, rival: int, but: int) -> bool:
    """Whether the rival is as large in the other objectives. Of two equals, the first stays."""
    is_larger = rival < b
    for k in range(boxes.shape[1]):
        if k != but:
            if boxes[rival, k] < boxes[b, k]:
                return False
            is_larger |= boxes[rival, k] > boxes[b, k]
    return is_larger


@kernel
def cut(
    boxes: np.ndarray, labels: np.ndarray, rivals: np.ndarray, count: int, point: np.ndarray
) -> int:
    """Take what `point` equals or beats out of the first `count` boxes. Returns the new count.

    New boxes come last, with the label of the box that they were part of. The arrays need room
    for a new box for each objective of each old one.
    """
    size, touched = boxes.shape[1], 0
    for b in range(count):
        touches = True
        for k in range(size):
            touches &= point[k] <= boxes[b, k]
        rivals[touched] = b
        touched += touches
    end, first = count, count
    for h in range(touched):
        b = rivals[h]
        if holds(boxes, b, point):
            first = min(first, b)
            for k in range(size):
                for g in range(touched):
                    if _is_spanned(boxes, b, rivals[g], k):
                        break
                else:
                    copy_into(boxes[end], boxes[b])
                    boxes[end, k], labels[end] = point[k], labels[b]
                    end += 1
    kept = first
    for b in range(first, end):
        if not holds(boxes, b, point):
            copy_into(boxes[kept], boxes[b])
            labels[kept] = labels[b]
            kept += 1
    return kept
