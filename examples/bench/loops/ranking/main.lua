-- Ten times over, changes the scores of N players and sorts their records by score and number.

local seed = 42
local function rand(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local function is_ahead(a, b)
  if a.score ~= b.score then return a.score > b.score end
  return a.id < b.id
end

local function bench(n)
  local players, hash = {}, 0
  for i = 1, n do players[i] = { id = i - 1, score = 0 } end
  for _ = 1, 10 do
    for i = 1, n do players[i].score = players[i].score + rand(1000) end
    table.sort(players, is_ahead)
    for i = 1, n do hash = (hash * 31 + players[i].id) % 1000003 end
  end
  return hash
end

print(string.format("%d", bench(tonumber(arg[1]))))
