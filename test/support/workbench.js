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
