-- Decoders build a tree of nodes before anything is shown, so that a guess can fail quietly.
-- A node has a protocol, a name, a class, a value, its first and last bit, and its children.
-- The arithmetic is the same in Lua 5.2 and 5.4.

local classes = {
  element = ProtoField.none, number = ProtoField.int64, text = ProtoField.string, flag = ProtoField.bool,
}

local function fail(format, ...) error(string.format(format, ...), 0) end

local function new_protocol(name, title)
  local p = {name = name, title = title, proto = Proto(name, title), fields = {}, taken = {}}
  p.malformed = ProtoExpert.new(name .. ".malformed", "Malformed", expert.group.MALFORMED, expert.severity.ERROR)
  p.unknown = ProtoExpert.new(name .. ".unknown", "Unknown", expert.group.UNDECODED, expert.severity.WARN)
  p.proto.experts = {p.malformed, p.unknown}
  return p
end

-- A filter name has one class. As in Wireshark's own, what has parts ends in "_element".
local function declare(p, name, class)
  local key = name .. "/" .. class
  if p.fields[key] then return end
  local filter = name:gsub("[- ]", "_")
  if class == "element" or p.taken[filter] then filter = filter .. "_" .. class end
  if p.taken[filter] then
    p.fields[key] = p.taken[filter]
  else
    p.fields[key] = classes[class](p.name .. "." .. filter, name)
    p.taken[filter] = p.fields[key]
  end
end

local function publish(p)
  local list = {}
  for _, field in pairs(p.taken) do list[#list + 1] = field end
  p.proto.fields = list
end

local function add(parent, name, class, value, first, last)
  local node = {protocol = parent.protocol, name = name, class = class, value = value, first = first, last = last or first}
  parent[#parent + 1] = node
  return node
end

-- A reader is a string, the number of bits read, and the bit at which to stop.
local function new_reader(data) return {data = data, at = 0, base = 0, limit = 8 * #data} end

local function need(r, n)
  if r.at + n > r.limit then fail("the message ends too early") end
end

local powers = {[0] = 1, 2, 4, 8, 16, 32, 64, 128, 256}

local function get(r, n)
  need(r, n)
  local v = 0
  while n > 0 do
    local left = 8 - r.at % 8
    local take = math.min(n, left)
    local octet = r.data:byte(math.floor(r.at / 8) + 1)
    v = v * powers[take] + math.floor(octet / powers[left - take]) % powers[take]
    r.at, n = r.at + take, n - take
  end
  return v
end

-- part returns a reader of the next n bits, and moves past them.
local function part(r, n)
  need(r, n)
  r.at = r.at + n
  return {data = r.data, at = r.at - n, base = r.at - n, limit = r.at, aligned = r.aligned}
end

local function copy(r) return {data = r.data, at = r.at, base = r.base, limit = r.limit, aligned = r.aligned} end

-- hex reads n bits, of which the first digit has those that do not fill a whole one.
local function hex(r, n)
  local digits = {n % 4 > 0 and string.format("%x", get(r, n % 4)) or ""}
  for i = 1, math.floor(n / 4) do digits[i + 1] = string.format("%x", get(r, 4)) end
  return table.concat(digits)
end

local function range(tvb, node)
  local first = math.min(math.floor(node.first / 8), tvb:len() - 1)
  return tvb(first, math.max(math.min(math.ceil(node.last / 8), tvb:len()) - first, 0))
end

local function show(tvb, tree, node)
  local p, item = node.protocol
  if not node.class then
    item = tree:add(p.proto, range(tvb, node))
  elseif node.class == "element" then
    item = tree:add(p.fields[node.name .. "/element"], range(tvb, node))
  elseif node.value == nil then -- An error cut it short.
    return
  else
    local value = node.class == "number" and Int64.new(node.value) or node.value
    item = tree:add(p.fields[node.name .. "/" .. node.class], range(tvb, node), value)
  end
  if node.note then item:append_text(" (" .. node.note .. ")") end
  if node.problem then item:add_proto_expert_info(p.malformed, node.problem) end
  if node.unknown then item:add_proto_expert_info(p.unknown, node.unknown) end
  for _, child in ipairs(node) do show(tvb, item, child) end
end

-- decode returns the root of what a decoder reads. After an error it has a problem.
local function decode(p, r, decoder)
  local root = {protocol = p, first = r.at, last = r.limit}
  local ok, problem = pcall(decoder, r, root)
  if not ok then root.problem = tostring(problem) end
  return root
end

-- summary names the messages in a tree.
local function summary(node, names)
  names = names or {}
  names[#names + 1] = node.summary
  for _, child in ipairs(node) do summary(child, names) end
  return names
end

-- present shows a tree that is all that Wireshark has of a message.
local function present(tvb, pinfo, tree, root)
  show(tvb, tree, root)
  pinfo.cols.protocol = root.protocol.title
  pinfo.cols.info = table.concat(summary(root), ", ")
end
