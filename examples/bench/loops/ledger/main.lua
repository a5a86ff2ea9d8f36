-- Makes N random transfers between accounts in a table, opening and closing them on the way.

local seed = 42
local function rand(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local function bench(n)
  local accounts, total = {}, 0
  for _ = 1, n do
    local number = rand(50000) * 7919
    local amount = rand(100) - 45
    local account = accounts[number]
    if not account then
      account = { balance = 100, transfers = 0 }
      accounts[number] = account
    end
    account.balance, account.transfers = account.balance + amount, account.transfers + 1
    if account.balance < 0 then accounts[number] = nil end
  end
  for _, account in pairs(accounts) do total = total + account.balance + account.transfers end
  return total
end

print(string.format("%d", bench(tonumber(arg[1]))))
