// Draws the groups a few at a time. Users' text reaches the page only as text nodes.
'use strict';

const GROUPS_AT_ONCE = 25;
const DUPLICATES_AT_FIRST = 3;
const DUPLICATES_AT_ONCE = 25;
const CONTEXT = 160;
const MOST_HITS_MARKED = 30;

const byId = id => document.getElementById(id);
const groups = JSON.parse(byId('data').textContent);
const words = byId('list').dataset.kind === 'pairs'
  ? { group: 'item', groups: 'items', kept: 'Item', label: 'Match', one: 'match', many: 'matches' }
  : { group: 'group', groups: 'groups', kept: 'Kept', label: 'Duplicate', one: 'duplicate', many: 'duplicates' };
const strengthSign = byId('list').dataset.scores === 'distances' ? -1 : 1;

// The file that will be saved, on a page where a person can decide. Items go by their numbers, since keys may repeat.
const file = byId('decisions') ? JSON.parse(byId('decisions').dataset.file) : null;
const released = new Map(file?.notDuplicates.map(({ item, key }) => [item, key]));
const chosen = new Map(file?.keepInstead.map(({ item, key }) => [item, key]));
let isSaved = true;

let sought = null;
let listed = [];
let drawn = 0;

const number = value => value.toLocaleString('en');
const count = (value, one, many) => `${number(value)} ${value === 1 ? one : many}`;
const partsOf = duplicate => duplicate.fields ?? [duplicate];
const holdsSought = item => [item.key, ...partsOf(item).map(part => part.text ?? '')].some(text => text.search(sought) >= 0);
const differsInNumbers = duplicate => partsOf(duplicate).some(part => part.addedNumbers);
const isDecided = duplicate => released.has(duplicate.item) || chosen.has(duplicate.item);
const strength = duplicate => strengthSign * Number(duplicate.score);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function button(label, onClick) {
  const made = element('button', '', label);
  made.addEventListener('click', () => onClick(made));
  return made;
}

// Moves the keyboard's place to what a button has just revealed.
function focusOn(revealed) {
  revealed.tabIndex = -1;
  revealed.focus({ preventScroll: true });
}

// A stretch of text, with whatever part of a search hit falls inside it marked.
function stretch(text, from, to, hits) {
  const made = document.createDocumentFragment();
  for (const [start, end] of hits.filter(hit => hit[1] > from && hit[0] < to)) {
    const [first, last] = [Math.max(start, from), Math.min(end, to)];
    made.append(text.slice(from, first), element('mark', '', text.slice(first, last)));
    from = last;
  }
  made.append(text.slice(from, to));
  return made;
}

const hitsIn = text => sought ? [...text.matchAll(sought)].slice(0, MOST_HITS_MARKED).map(hit => [hit.index, hit.index + hit[0].length]) : [];
const keyOf = item => element('bdi', '', stretch(item.key, 0, item.key.length, hitsIn(item.key)));

// A place to cut near a position: after a space if one is close, and never inside a surrogate pair.
function cutNear(text, position) {
  const space = text.slice(position, position + 20).search(/\s/);
  return space >= 0 ? position + space + 1 : position + (/[\uDC00-\uDFFF]/.test(text[position]) ? 1 : 0);
}

// A stretch without differences. The middle of a long one is folded away, except around the first search hit.
function unchanged(text, from, to, hits) {
  if (to - from < 3 * CONTEXT) {
    return [stretch(text, from, to, hits)];
  }
  const start = cutNear(text, from + CONTEXT);
  const hit = hits.find(([first]) => first >= start && first < to - CONTEXT);
  const end = cutNear(text, (hit ? hit[0] : to) - CONTEXT);
  if (end - start < CONTEXT / 2) {
    return [stretch(text, from, to, hits)];
  }
  const fold = button(`… ${number(end - start)} characters …`, clicked => {
    const revealed = element('span', '', stretch(text, start, end, hits));
    clicked.replaceWith(revealed);
    focusOn(revealed);
  });
  fold.dir = 'ltr';
  return [stretch(text, from, start, hits), fold, ' ', ...(hit ? unchanged(text, end, to, hits) : [stretch(text, end, to, hits)])];
}

function excerpt({ text, before, after }, marks = [], tag = '', numbers = [], passages = []) {
  const hits = hitsIn(text);
  const body = element('p', 'text');
  body.dir = 'auto';

  // Between two neighbouring edges, the text is all of one kind.
  const edges = [...new Set([0, ...marks, ...numbers, ...passages, text.length])].sort((a, b) => a - b);
  let [mark, digits, passage, holder] = [0, 0, 0, body];
  edges.slice(1).forEach((to, i) => {
    const from = edges[i];
    while (marks[mark] <= from) mark++;
    while (numbers[digits] <= from) digits++;
    while (passages[passage] <= from) passage++;
    holder = digits % 2 === 0 ? body : numbers[digits - 1] === from ? body.appendChild(element('b', 'number')) : holder;
    const pieces = mark % 2 ? [element(tag, '', stretch(text, from, to, hits))] : unchanged(text, from, to, hits);
    holder.append(...(passage % 2 ? [element('span', 'passage', ...pieces)] : pieces));
  });
  const leftOut = (length, where) => length ? [element('p', 'remark', `${count(length, `${where} character is`, `${where} characters are`)} left out.`)] : [];
  return [...leftOut(before, 'earlier'), body, ...leftOut(after, 'later')];
}

// What stands on the kept side and on the other, for two texts or for one field of two records.
function sides(kept, part) {
  return [
    excerpt(kept, part.removed, 'del', part.removedNumbers, part.keptPassages),
    part.same ? excerpt(kept) : excerpt(part, part.added, 'ins', part.addedNumbers, part.passages),
  ];
}

function texts(group, duplicate, labels) {
  const [left, right] = labels.map(label => element('div', 'side', label));
  const kept = duplicate.kept ?? group;
  if (duplicate.same) {
    left.append(...excerpt(kept));
    right.append(element('p', 'remark', 'An exact copy.'));
  } else if (duplicate.text !== undefined) {
    sides(kept, duplicate).forEach((side, i) => [left, right][i].append(...side));
    if (!kept.before && !kept.after && !duplicate.after && kept.text.replace(/\s/g, '') === duplicate.text.replace(/\s/g, '')) {
      right.append(element('p', 'remark', 'Only the spacing differs.'));
    }
  }
  return [left, right];
}

function table(duplicate, labels) {
  const head = element('tr', '', ...['Field', ...labels].map(label => element('th', '', label)));
  const rows = duplicate.fields.map(field => element(
    'tr', field.same ? 'same' : '', element('th', '', element('bdi', '', field.name)), ...sides(field.kept, field).map(side => element('td', '', ...side))));
  return element('table', '', element('thead', '', head), element('tbody', '', ...rows));
}

// Names the first number that differs on each side, since it may lie far down a long text.
function numberBadge(group, duplicate) {
  const part = partsOf(duplicate).find(found => found.addedNumbers);
  const first = ({ text }, [from, to]) => from === undefined ? 'none' : text.slice(from, to);
  const isShown = part.removedNumbers.length + part.addedNumbers.length > 0;
  const detail = `: ${first(part.kept ?? group, part.removedNumbers)} against ${first(part, part.addedNumbers)}`;
  return element('span', 'numbers', `Numbers differ${isShown ? detail : ''}`);
}

// A duplicate is released from its group, or chosen as the copy to keep, or neither. A group has one chosen copy at most.
function decide(group, duplicate, decision) {
  const wasMade = decision.has(duplicate.item);
  released.delete(duplicate.item);
  (decision === chosen ? group.duplicates : [duplicate]).forEach(other => chosen.delete(other.item));
  if (!wasMade) {
    decision.set(duplicate.item, duplicate.key);
  }
  isSaved = false;
  showTally();
}

// Returns the pair's element, and a function that brings it up to date with the decisions.
function pair(group, duplicate, onDecision) {
  const roles = [element('span', 'aside', words.kept), element('span', 'aside', words.label)];
  const labels = [
    element('p', 'label', roles[0], keyOf(group)),
    element('p', 'label', roles[1], keyOf(duplicate), element('span', 'score', `score ${duplicate.score}`)),
  ];
  const choices = (file ? [['Not a duplicate', released], ['Keep this copy instead', chosen]] : []).map(([label, decision]) => [decision, button(label, () => {
    decide(group, duplicate, decision);
    onDecision();
  })]);
  const verdict = [...(differsInNumbers(duplicate) ? [numberBadge(group, duplicate)] : []), ...choices.map(([, made]) => made)];
  const made = element(
    'div', 'pair', ...(duplicate.fields ? [table(duplicate, labels)] : texts(group, duplicate, labels)),
    ...(verdict.length > 0 ? [element('div', 'verdict', ...verdict)] : []));
  const update = () => {
    choices.forEach(([decision, choice]) => choice.setAttribute('aria-pressed', decision.has(duplicate.item)));
    made.classList.toggle('decided', isDecided(duplicate));
    roles[0].textContent = group.duplicates.some(other => chosen.has(other.item)) ? 'Dropped' : words.kept;
    roles[1].textContent = chosen.has(duplicate.item) ? 'Kept instead' : released.has(duplicate.item) ? 'Also kept' : words.label;
  };
  update();
  return { made, update };
}

function card({ group, shown }) {
  const summary = (shown.length < group.duplicates.length ? `${number(shown.length)} of ` : '') + count(group.count, words.one, words.many);
  const made = element('article', '', element('h3', '', keyOf(group), ' ', element('span', 'aside', summary)));
  const waiting = sought ? [...shown.filter(holdsSought), ...shown.filter(duplicate => !holdsSought(duplicate))] : [...shown];
  const revealed = [];
  const reveal = most => {
    const pairs = waiting.splice(0, most).map(duplicate => pair(group, duplicate, () => revealed.forEach(({ update }) => update())));
    revealed.push(...pairs);
    made.append(...pairs.map(({ made: shownPair }) => shownPair));
    if (waiting.length > 0) {
      made.append(button(`Show ${count(Math.min(waiting.length, DUPLICATES_AT_ONCE), `more ${words.one}`, `more ${words.many}`)}`, clicked => {
        clicked.remove();
        focusOn(reveal(DUPLICATES_AT_ONCE));
      }));
    } else if (group.count > group.duplicates.length) {
      made.append(element('p', 'remark', `Left out of this page: ${number(group.count - group.duplicates.length)} more, at least as alike as these.`));
    }
    return pairs[0].made;
  };
  reveal(DUPLICATES_AT_FIRST);
  return made;
}

function drawMore() {
  const cards = listed.slice(drawn, drawn + GROUPS_AT_ONCE).map(card);
  drawn += cards.length;
  byId('groups').append(...cards);
  byId('more').hidden = drawn === listed.length;
  byId('more').textContent = `Show more (${number(listed.length - drawn)} left)`;
  return cards[0];
}

// The groups that pass the filters, in order, each with those of its duplicates that do. They come weakest first.
function select() {
  const [least, most] = [byId('least').valueAsNumber, byId('most').valueAsNumber];
  const [numbersOnly, decidedOnly, order] = [byId('numbers').checked, byId('decided').checked, byId('order').value];
  const passes = duplicate => !(Number(duplicate.score) < least || Number(duplicate.score) > most)
    && (!numbersOnly || differsInNumbers(duplicate)) && (!decidedOnly || isDecided(duplicate));
  const weakness = (a, b) => strength(a.shown[0]) - strength(b.shown[0]);
  return groups
    .map(group => ({ group, shown: order === 'strongest' ? group.duplicates.filter(passes).reverse() : group.duplicates.filter(passes) }))
    .filter(({ group, shown }) => shown.length > 0 && (!sought || holdsSought(group) || shown.some(holdsSought)))
    .sort({ weakest: weakness, strongest: (a, b) => weakness(b, a), largest: (a, b) => b.group.count - a.group.count }[order]);
}

function redraw() {
  // A phrase is found in any letter case, and across line breaks.
  const phrase = byId('search').value.trim();
  sought = phrase ? new RegExp(phrase.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/\s+/g, '\\s+'), 'gi') : null;
  listed = select();
  drawn = 0;
  byId('groups').replaceChildren();
  byId('status').textContent = (listed.length < groups.length ? `${number(listed.length)} of ` : '') + count(groups.length, words.group, words.groups);
  drawMore();
  if (byId('list').getBoundingClientRect().top < 0) {
    byId('list').scrollIntoView();
  }
}

function showTally() {
  const made = released.size + chosen.size;
  const kept = count(Number(byId('decisions').dataset.kept) + released.size, 'item', 'items');
  byId('tally').textContent = made > 0 || !isSaved
    ? `${count(made, 'decision', 'decisions')}${isSaved ? '' : ', not saved'}. That keeps ${kept}.`
    : 'Mark what is not a duplicate, or choose another copy to keep.';
  byId('apply').hidden = !isSaved || made === 0;
}

function save() {
  const list = decisions => [...decisions].sort(([a], [b]) => a - b).map(([item, key]) => ({ item, key }));
  const content = JSON.stringify({ ...file, notDuplicates: list(released), keepInstead: list(chosen) }, null, 2);
  const link = element('a', '');
  link.href = URL.createObjectURL(new Blob([content, '\n'], { type: 'application/json' }));
  link.download = 'decisions.json';
  link.click();
  isSaved = true;
  showTally();
}

let pendingRedraw;
for (const id of ['search', 'least', 'most']) {
  byId(id).addEventListener('input', () => {
    clearTimeout(pendingRedraw);
    pendingRedraw = setTimeout(redraw, 100);
  });
}
['order', 'numbers', 'decided'].forEach(id => byId(id).addEventListener('change', redraw));
byId('numbers').parentElement.hidden = !groups.some(group => group.duplicates.some(differsInNumbers));
byId('more').addEventListener('click', () => focusOn(drawMore()));
if (file) {
  byId('save').addEventListener('click', save);
  addEventListener('beforeunload', event => isSaved || event.preventDefault());
  showTally();
}
redraw();
