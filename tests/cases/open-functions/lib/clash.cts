// Imports two files whose branches overlap, and does not settle it.
import "low.cts" as low
import "high.cts" as high
