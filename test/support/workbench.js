import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { projectRoot } from './repo.js';

/** The editor's page in a user's words. Every step waits for what it needs. */
export class Workbench {
  constructor(page) {
    this.page = page;
  }

  async runCommand(title) {
    await this.page.locator('.monaco-workbench .statusbar-item').first().waitFor();
    await this.page.keyboard.press('F1');
    await this.page.locator('.quick-input-widget input').fill(`>${title}`);
    await this.page.locator('.quick-input-list .monaco-list-row', { hasText: title }).first().click();
  }

  async openSidebar() {
    await this.page.locator('.activitybar .action-label[aria-label^="Codegenie"]').click();
  }

  view(title) {
    return this.page.locator('.sidebar .pane', { has: this.page.locator('.pane-header .title', { hasText: title }) });
  }

  /** Folds the other views away, so that this one's rows are all drawn. */
  async showOnly(title) {
    const setOpen = async (header, isOpen) => {
      if ((await header.getAttribute('aria-expanded')) !== String(isOpen))
        await header.locator('.twisty-container').click();
    };
    await setOpen(this.view(title).locator('.pane-header'), true);
    const others = this.page.locator('.sidebar .pane-header', {
      hasNot: this.page.locator('.title', { hasText: title }),
    });
    for (const header of await others.all()) await setOpen(header, false);
  }

  async unfold(view, text) {
    const row = this.row(view, text);
    if ((await row.getAttribute('aria-expanded')) === 'false') await row.locator('.monaco-tl-twistie').click();
  }

  async typeInEditor(text) {
    await this.runCommand('View: Focus First Editor Group');
    await this.page.locator('.editor-instance .monaco-editor.focused').waitFor();
    await this.page.keyboard.type(text);
  }

  async quickFix(title) {
    await this.runCommand('Quick Fix...');
    const action = this.page.locator('.action-widget .monaco-list-row', { hasText: title });
    await action.waitFor();
    // The menu ignores the pointer until it has moved.
    await action.hover({ force: true });
    await action.click();
  }

  async answer(prompt, text) {
    await this.page.locator('.quick-input-message', { hasText: prompt }).waitFor();
    await this.page.locator('.quick-input-widget input').fill(text);
    await this.page.keyboard.press('Enter');
  }

  /** The names of the images in the gutter, from the top. */
  gutterMarks() {
    return this.page
      .locator('.glyph-margin-widgets .cgmr')
      .evaluateAll((marks) =>
        marks
          .sort((a, b) => a.offsetTop - b.offsetTop)
          .flatMap(
            (mark) =>
              /(un)?covered/.exec(mark.ownerDocument.defaultView.getComputedStyle(mark).backgroundImage)?.[0] ?? [],
          ),
      );
  }

  graph() {
    return this.page.frameLocator('iframe.webview').frameLocator('#active-frame');
  }

  notification(text) {
    return this.page.locator('.notification-list-item', { hasText: text }).first();
  }

  row(view, text) {
    return this.view(view).locator('.monaco-list-row', { hasText: text }).first();
  }

  problem(text) {
    return this.page.locator('.markers-panel .monaco-list-row', { hasText: text }).first();
  }

  statusBar(text) {
    return this.page.locator('.statusbar-item', { hasText: text }).first();
  }

  tab(name) {
    return this.page.locator('.tabs-container .tab.active', { hasText: name });
  }

  async screenshot(name) {
    const folder = path.join(projectRoot, 'test-results');
    mkdirSync(folder, { recursive: true });
    await this.page.screenshot({ path: path.join(folder, `${name}.png`) });
  }
}
