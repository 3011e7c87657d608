-- Arguments: 1 to void the fenced partitions whole, then the tags to void.

if ARGV[first] == '1' then
  for i = 5, first - 1, 2 do redis.call('UNLINK', prefix .. 'i:' .. ARGV[i]) end
end
for i = first + 1, #ARGV do redis.call('UNLINK', prefix .. 't:' .. ARGV[i]) end
return reply(0)
