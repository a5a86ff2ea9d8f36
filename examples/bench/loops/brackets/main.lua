-- Fifty times over, matches the brackets of a text of N characters with a stack, and counts its words.

local seed = 42
local function rand(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local function bench(n)
  local pieces, score = {}, 0
  for i = 1, n do
    local at = rand(10) + 1
    pieces[i] = ("([abc de)]"):sub(at, at)
  end
  local text = table.concat(pieces)
  for _ = 1, 50 do
    local open, depth, in_word = {}, 0, false
    for i = 1, n do
      local c = text:sub(i, i)
      if c == "(" or c == "[" then
        depth = depth + 1
        open[depth] = c == "(" and ")" or "]"
      elseif c == ")" or c == "]" then
        if depth > 0 then
          if open[depth] == c then score = score + 3 end
          depth = depth - 1
        end
      elseif c == " " then
        in_word = false
      elseif not in_word then
        in_word, score = true, score + 1
      end
    end
  end
  return score
end

print(string.format("%d", bench(tonumber(arg[1]))))
