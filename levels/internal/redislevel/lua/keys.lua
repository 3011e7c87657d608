-- Arguments: the two ends of a ZRANGEBYLEX, and how many keys to look at.
-- Result: the last key looked at, then the live ones; nothing if there is none.

local partition = ARGV[5]
local keys = redis.call('ZRANGEBYLEX', prefix .. 'i:' .. partition,
  ARGV[first], ARGV[first + 1], 'LIMIT', 0, ARGV[first + 2])
local result = {keys[#keys]}
for _, key in ipairs(keys) do
  if live(partition, key) then result[#result + 1] = key end
end
return reply(result)
