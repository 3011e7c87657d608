-- Result: the number of keys in the fenced partitions' indexes.

local count = 0
for i = 5, first - 1, 2 do count = count + redis.call('ZCARD', prefix .. 'i:' .. ARGV[i]) end
return reply(count)
