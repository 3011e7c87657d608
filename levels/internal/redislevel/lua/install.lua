-- Installs fences. Arguments: a name for any life that starts here, then for
-- each fence its partition, epoch, sequence and known life (empty if none).
-- Result: for each, {1 if installed, epoch, sequence, life} as they now stand.

local results = {}
for i = first + 1, #ARGV, 4 do
  local partition, epoch, sequence, known = ARGV[i], ARGV[i + 1], ARGV[i + 2], ARGV[i + 3]
  local fence = prefix .. 'f:' .. partition
  local oldEpoch, oldSequence, life, oldServer = string.match(read('GET', fence), '^(%d+) (%d+) (%w+) (%S+)$')
  -- Compared as text of one width, since a Lua number has only 53 bits.
  if life and oldEpoch .. oldSequence >= epoch .. sequence then
    results[#results + 1] = {'0', oldEpoch, oldSequence, life}
  else
    -- A full Redis lets a script grow its data once it has made some write.
    -- Without a fence, nothing could be deleted to make room.
    redis.call('PERSIST', fence)
    if oldServer ~= server or (known ~= '' and known ~= life) then
      redis.call('UNLINK', prefix .. 'i:' .. partition)
      life = ARGV[first]
    end
    redis.call('SET', fence, table.concat({epoch, sequence, life, server}, ' '))
    results[#results + 1] = {'1', epoch, sequence, life}
  end
end
return reply(results)
